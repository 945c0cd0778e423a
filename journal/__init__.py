"""The journal: every command with its events, in LMDB, under a hash chain. `Sequencer` is its only writer."""

from journal.errors import AlreadyAppended, BadCommand, Damage, JournalError
from journal.frames import Record
from journal.sequencer import Receipt, Sequencer

__all__ = ["AlreadyAppended", "BadCommand", "Damage", "JournalError", "Receipt", "Record", "Sequencer"]
