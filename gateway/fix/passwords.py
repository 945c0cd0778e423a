"""Members' passwords, salted and hashed with scrypt. Each has a file, which is read at every logon."""

import hashlib
import hmac
import os
import secrets
from pathlib import Path
from tempfile import NamedTemporaryFile
from typing import Final, Literal

import msgspec

from gateway.fix.store import FOLDER, private_folder

MAX_PASSWORD_LENGTH: Final = 256
FORMAT: Final = 1


class _Versioned(msgspec.Struct):
    format: int


class _Hashed(msgspec.Struct):
    format: Literal[1]
    member: str
    salt: bytes
    hash: bytes
    n: int = 1 << 14  # with r, 16 MiB
    r: int = 8
    p: int = 1

    def hash_of(self, password: str) -> bytes:
        secret = password.encode("utf-8", "surrogateescape")
        return hashlib.scrypt(secret, salt=self.salt, n=self.n, r=self.r, p=self.p, dklen=32)


def set_password(journal: Path, member: str, password: str) -> None:
    hashed = _Hashed(1, member, secrets.token_bytes(16), b"")
    hashed.hash = hashed.hash_of(password)
    with NamedTemporaryFile(dir=private_folder(journal), prefix=".password-", delete=False) as file:
        try:
            file.write(msgspec.json.encode(hashed))
            file.flush()
            os.fsync(file.fileno())
            Path(file.name).replace(_path(journal, member))
        finally:
            Path(file.name).unlink(missing_ok=True)


def has_password(journal: Path, member: str) -> bool:
    return _path(journal, member).exists()


def is_password(journal: Path, member: str, password: str) -> bool:
    """Slow on purpose, so not for the thread that runs the venue."""
    try:
        hashed = msgspec.json.decode(_path(journal, member).read_bytes(), type=_Hashed)
        return hmac.compare_digest(hashed.hash_of(password), hashed.hash)
    except (OSError, ValueError, TypeError, OverflowError):
        return False


def password_fault(journal: Path, member: str) -> str | None:
    """Why the password that a member has cannot be checked."""
    try:
        text = _path(journal, member).read_bytes()
        if (found := msgspec.json.decode(text, type=_Versioned).format) > FORMAT:
            return f"has format {found}, newer than format {FORMAT} that this release reads"
        msgspec.json.decode(text, type=_Hashed)
    except FileNotFoundError:
        pass
    except OSError as error:
        return f"cannot be read ({error.strerror})"
    except (ValueError, RecursionError) as error:
        return f"is damaged ({error})"
    return None


def password_files(journal: Path) -> list[Path]:
    """Raises OSError if they cannot be listed, which a glob would pass over."""
    return [file for file in (journal / FOLDER).iterdir() if file.match("password-*.json")]


def _path(journal: Path, member: str) -> Path:
    """A code may hold any character, and a file's name may not."""
    return journal / FOLDER / f"password-{hashlib.sha256(member.encode()).hexdigest()[:32]}.json"
