"""Checks LMDB's file without LMDB, which trusts its pages and dies of a signal on a bad one.

py-lmdb's verifier walks the tree. It is given only a file whose two meta pages make sense, and it misses a
value whose last pages were cut off, so those two things are looked at here.
"""

import os
import struct
from collections.abc import Callable
from pathlib import Path
from typing import Final, NamedTuple

from lmdb import verify as verifier

from journal.errors import Damage, JournalError

_MAGIC: Final = 0xBEEFC0DE
_MAGIC_OF_LMDB_1: Final = slice(24, 28)  # its page header is longer
_META: Final = struct.Struct("=16x II 16x IH42x 4xH26xQ8x QQ")
_PAGE_HEADER: Final = struct.Struct("=Q2xHI")  # its own number, its flags, and the pages in an overflow run
_PAGE_SIZES: Final = [1 << power for power in range(9, 16)]
_INTEGER_KEYS: Final = 0x08
_OVERFLOW: Final = 0x04
_MAX_UNWRITTEN_PAGES: Final = 1_000
_ATTEMPTS: Final = 100


class _Meta(NamedTuple):
    """The root of one commit. LMDB keeps the last two, and takes the one with the higher `transaction`."""

    magic: int
    version: int
    page_size: int
    free_list_flags: int
    flags: int
    entries: int
    last_page: int
    transaction: int


def check_roots(path: Path) -> None:
    """What must hold before LMDB may so much as open the file."""
    _insist(_root_fault, path)


def check_tree(path: Path) -> None:
    """Beside a writer, the caller holds a read transaction, so that no page is reused during the walk."""
    _insist(_tree_fault, path)


def is_cut_short(path: Path, page_size: int, last_page: int) -> bool:
    """For a file that is not a journal's. Its tree is walked only if pages are missing, to see that they were free."""
    with path.open("rb", buffering=0) as file:
        if os.fstat(file.fileno()).st_size // page_size > last_page:
            return False
        return _is_cut(file.fileno(), page_size, last_page) or _tree_fault(path) is not None


def _insist(find_fault: Callable[[Path], str | None], path: Path) -> None:
    """A commit that lands between two looks at the file can pass for a fault, but not for the same one twice."""
    faults: list[str] = []
    while fault := find_fault(path):
        if fault in faults or len(faults) == _ATTEMPTS:
            raise Damage(f"{path.name} {fault}")
        faults.append(fault)


def _root_fault(path: Path) -> str | None:
    with path.open("rb", buffering=0) as file:
        start = file.read(2 * _PAGE_SIZES[-1])
        if not start:  # LMDB would start afresh, in silence
            return "is empty"
        if start[_MAGIC_OF_LMDB_1] == struct.pack("=I", _MAGIC):
            raise JournalError("is in LMDB 1.0's file format, newer than the 0.9 format that this release reads")
        first = _meta(start, 0)
        second = first and _meta(start, first.page_size)
        if first is None or second is None or first.page_size != second.page_size:
            return "is not an LMDB file, or its first pages are damaged"
        older, newer = (first, second) if first.transaction < second.transaction else (second, first)
        if not _follows(newer, older):
            return f"is damaged: its two roots, {older.transaction} and {newer.transaction}, do not follow each other"
        if _is_cut(file.fileno(), newer.page_size, newer.last_page):
            return f"is cut short: it should have {newer.last_page + 1} pages of {newer.page_size} bytes"
    return None


def _meta(data: bytes, offset: int) -> _Meta | None:
    if len(data) < offset + _META.size:
        return None
    meta = _Meta(*_META.unpack_from(data, offset))
    expected = (meta.magic, meta.version, meta.flags, meta.free_list_flags & 0xFF) == (_MAGIC, 1, 0, _INTEGER_KEYS)
    return meta if expected and meta.page_size in _PAGE_SIZES else None


def _follows(newer: _Meta, older: _Meta) -> bool:
    """One bad bit could take the journal back a commit, in silence. That shows, because no key is ever deleted."""
    is_next = newer.transaction == older.transaction + 1 or not newer.transaction
    return is_next and newer.entries >= older.entries and newer.last_page >= older.last_page


def _is_cut(descriptor: int, page_size: int, last_page: int) -> bool:
    """A sound file may lack its last few pages, if they are free. It never ends inside a value."""
    pages = os.fstat(descriptor).st_size // page_size
    if pages > last_page:
        return False
    if last_page - pages < _MAX_UNWRITTEN_PAGES:
        for page in reversed(range(pages)):
            number, flags, run = _PAGE_HEADER.unpack(os.pread(descriptor, _PAGE_HEADER.size, page * page_size))
            if number == page:
                return bool(flags & _OVERFLOW and page + run > pages)
    return True


def _tree_fault(path: Path) -> str | None:
    try:
        faults = verifier.verify(str(path))  # type: ignore[no-untyped-call]
    except (verifier.VerifyError, struct.error, ValueError, IndexError, OverflowError) as error:
        faults = [str(error)]
    return f"is cut short or its pages are damaged ({faults[0]})" if faults else None
