"""Damage that LMDB itself would not notice, or would not survive."""

import mmap
import struct

import lmdb
import pytest
from journals import PAGE, flipped, three_days
from program import venue_process

from journal import Damage
from journal.pages import check_roots, check_tree
from replay import Replay, verify

pytestmark = pytest.mark.skipif(mmap.PAGESIZE != PAGE, reason="the offsets here are for pages of 4 KiB")

LAST_PAGE, TRANSACTION = 136, 144  # in a meta page


def with_number(data, offset, number):
    return data[:offset] + struct.pack("=Q", number) + data[offset + 8 :]


def test_no_change_to_a_root_takes_the_journal_back_a_commit(tmp_path):
    *_, last = three_days(tmp_path)
    file = tmp_path / "data.mdb"
    good = file.read_bytes()
    assert [struct.unpack_from("=Q", good, page * PAGE + TRANSACTION) for page in (0, 1)] == [(2,), (3,)]
    for page, number in [(1, 1), (0, 4), (1, 0), (1, 2), (0, 3), (0, 2**63)]:
        file.write_bytes(with_number(good, page * PAGE + TRANSACTION, number))
        with pytest.raises(Damage, match=f"do not follow each other.*records 1 to {last.sequence} are whole"):
            verify(tmp_path)


@pytest.mark.parametrize("byte", range(1, 8))
def test_a_wild_page_count_is_refused_before_anything_is_sized_by_it(tmp_path, byte):
    three_days(tmp_path)
    file = tmp_path / "data.mdb"
    file.write_bytes(flipped(file.read_bytes(), PAGE + LAST_PAGE + byte, 0x80))
    with pytest.raises(Damage, match="cut short"):
        Replay(tmp_path)


def ending_in_a_long_value(folder):
    """Once freed pages are reused for the tree, the file's last pages belong to a value."""
    with lmdb.open(str(folder), lib_version=0, sync=False) as environment:
        for value in [b"short"] * 6 + [b"x" * 20 * PAGE]:
            with environment.begin(write=True) as transaction:
                transaction.put(b"head", value)
    file = folder / "data.mdb"
    assert b"xxx" in file.read_bytes()[-PAGE:]
    return file


def test_a_cut_inside_a_value_is_no_bus_error(tmp_path):
    file = ending_in_a_long_value(tmp_path)
    file.write_bytes(file.read_bytes()[: -3 * PAGE])
    outcome = venue_process("status", tmp_path)
    assert (outcome.status, "is cut short" in outcome.err) == (1, True)


def test_a_file_may_lack_last_pages_that_are_free(tmp_path):
    file = ending_in_a_long_value(tmp_path)
    with lmdb.open(str(tmp_path), sync=False) as environment, environment.begin(write=True) as transaction:
        transaction.put(b"head", b"short")
    data = file.read_bytes()
    file.write_bytes(data[: data.index(b"x" * 100) // PAGE * PAGE])
    check_roots(file)
    check_tree(file)
    with lmdb.open(str(tmp_path), readonly=True) as environment, environment.begin() as transaction:
        assert transaction.get(b"head") == b"short"
