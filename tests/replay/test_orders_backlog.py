"""Rows that wait behind an open order go to disk, and come back in order."""

import gc
import sqlite3

import pytest
from journals import MONDAY, SECOND, flow, make, order

from replay import Replay
from replay.projections import orders as view
from replay.scope import EVERYTHING
from replay.spool import Spool
from venue.commands import Cancel


@pytest.mark.parametrize("limit", [0, 7, 60])
@pytest.mark.parametrize("until", [MONDAY + 2 * SECOND, MONDAY + 60 * SECOND])
def test_spooling_changes_no_row(tmp_path, monkeypatch, limit, until):
    make(tmp_path, flow(600))
    with Replay(tmp_path) as journal:
        in_memory = list(view.orders(journal, EVERYTHING, until))
        monkeypatch.setattr(view, "MAX_QUEUED", limit)
        assert list(view.orders(journal, EVERYTHING, until)) == in_memory
    assert [row.number for row in in_memory] == list(range(1, len(in_memory) + 1))
    assert {row.status for row in in_memory} == {"open", "filled", "cancelled"}


def test_few_orders_are_held_behind_one_that_stays_open(tmp_path, monkeypatch):
    brief = [each for n in range(500) for each in (order(MONDAY, f"o{n}"), Cancel(MONDAY, "A", f"o{n}"))]
    make(tmp_path, [order(MONDAY, "stays", limit="99"), *brief])
    monkeypatch.setattr(view, "MAX_QUEUED", 20)

    def held():
        return sum(type(each) is view.Fate for each in gc.get_objects())

    before = held()
    with Replay(tmp_path) as journal:
        rows = view.orders(journal, EVERYTHING)
        assert next(rows).order == "stays"
        assert held() - before <= 21
        assert [row.order for row in rows] == [f"o{n}" for n in range(500)]


def test_no_room_for_the_spool_is_an_error_of_the_system(monkeypatch):
    def refuse(*_, **__):
        raise sqlite3.OperationalError("database or disk is full")

    monkeypatch.setattr(sqlite3, "connect", refuse)
    with Spool(int) as spool, pytest.raises(OSError, match=r"disk is full.*TMPDIR"):
        list(spool.take())
