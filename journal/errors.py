"""What can go wrong with a journal."""

from typing import Final

# Anybody can compute a hash. This is how code fails on forged data that decodes but makes no sense.
MISFITS: Final = (ValueError, LookupError, ArithmeticError, AssertionError, TypeError, RecursionError)


class JournalError(Exception):
    """The journal cannot be used as asked. Nothing was written."""


class Damage(JournalError):
    """What is stored is not what was written. `sequence` is the first record in doubt, where that is known."""

    def __init__(self, message: str, sequence: int | None = None) -> None:
        super().__init__(message)
        self.sequence = sequence


class BadCommand(JournalError):
    """A command cannot be journaled at all: a field is of the wrong type or out of range, or its time is."""


class BadTime(BadCommand):
    """A command is earlier than the one before it, or too far ahead of it."""


class AlreadyAppended(JournalError):
    """The same commands, in the same order, have been appended before."""
