"""Reads frames straight from the data file's bytes, for when LMDB's own structure is too damaged to open.

A frame is stored in one piece and names the hash of the one before it, so the chain can be followed without
any index. What this cannot know is where the last commit ended: frames that a killed writer had begun to
store look like any others.
"""

import mmap
from collections.abc import Iterator
from pathlib import Path

from journal.database import DATA_FILE
from journal.errors import Damage
from journal.frames import GENESIS, HEADER_SIZE, MARK, Frame, read_header, unseal


def carve(folder: Path) -> Iterator[Frame]:
    """The frames that chain from the start, up to the first that is missing, damaged, or has a rival."""
    path = folder / DATA_FILE
    if not path.stat().st_size:
        return
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
        places = _places(data)
        link = GENESIS
        while True:
            rivals = {frame.header.hash: frame for frame in _sound(data, places.get(link.hash, []))}
            if len(rivals) != 1:
                return
            (frame,) = rivals.values()
            if frame.header.first != link.sequence + 1:
                return
            link = frame.header.link
            yield frame


def _places(data: mmap.mmap) -> dict[bytes, list[slice]]:
    """Where frames seem to be, by the hash that they follow. Freed pages may hold old copies."""
    places: dict[bytes, list[slice]] = {}
    start = data.find(MARK, 0)
    while start >= 0:
        if header := read_header(data[start : start + HEADER_SIZE]):
            places.setdefault(header.previous, []).append(slice(start, start + HEADER_SIZE + header.packed_size))
        start = data.find(MARK, start + 1)
    return places


def _sound(data: mmap.mmap, places: list[slice]) -> Iterator[Frame]:
    for place in places:
        try:
            yield unseal(data[place], 0)
        except Damage:
            continue
