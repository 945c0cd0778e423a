"""The live venue's part of a backup."""

import shutil
from pathlib import Path

import lmdb

from gateway.fix.passwords import password_files
from gateway.fix.store import COPIED_FILE, FAILURE_FILE, FOLDER, SESSIONS_FILE, open_sessions, private_folder
from journal import JournalError
from journal.database import cause_of


def copy_folder(journal: Path, copy: Path) -> None:
    """All of it or none. It goes ahead of the journal's own copy, so that the sessions are never the newer."""
    source, target = journal / FOLDER, private_folder(copy)
    try:
        for file in (*password_files(journal), *source.glob(FAILURE_FILE)):
            shutil.copy(file, target)
        if (source / SESSIONS_FILE).exists():
            with open_sessions(source, writable=False) as environment:
                environment.copy(str(target / SESSIONS_FILE), compact=True)
            (target / SESSIONS_FILE).chmod(0o600)
        (target / COPIED_FILE).touch()
    except (OSError, lmdb.Error, JournalError) as error:
        shutil.rmtree(target)
        if isinstance(error, lmdb.Error):
            raise JournalError(f"{FOLDER}/{SESSIONS_FILE} cannot be copied: {cause_of(error)}") from None
        raise
