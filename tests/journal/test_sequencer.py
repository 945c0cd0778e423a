"""The sequencer as Python calls it."""

from concurrent.futures import ThreadPoolExecutor
from datetime import datetime
from decimal import Decimal

import pytest
from journals import DAY, MONDAY, SECOND, at, flow, forge, make, market, order, records, three_days
from msgspec.structs import replace

from journal import AlreadyAppended, BadCommand, Damage, JournalError, Sequencer, timekeeping
from journal.database import Database
from journal.folders import NewFolder
from journal.store import LATEST_SNAPSHOT, Store
from replay import Replay, verify
from venue import Member
from venue.commands import Clock, ExtendCalendar, Origin, SetUp, Timer
from venue.events import Traded
from venue.units import MAX_JUMP_DAYS, MAX_PRICE, MAX_QUANTITY, NEVER

LATER = MONDAY + 60 * SECOND


@pytest.fixture
def path(tmp_path):
    return tmp_path / "journal"


@pytest.fixture
def sequencer(path):
    with Sequencer.create(path, market()) as sequencer:
        sequencer.append([order(MONDAY, "resting")])
        yield sequencer


def traded(submitted):
    return [event.quantity for record in submitted for event in record.events if isinstance(event, Traded)]


def latest_snapshot(path):
    with Store(path) as store:
        return store.snapshot(LATEST_SNAPSHOT).link.sequence, store.head.sequence


def test_closing_leaves_a_snapshot_at_the_end(sequencer, path):
    (record,) = sequencer.submit(order(LATER, "late"))
    assert latest_snapshot(path) == (record.sequence - 1, record.sequence)
    with pytest.raises(BadCommand):
        sequencer.submit(order(LATER, "sound"), order(LATER, "unsound", quantity=-1))
    sequencer.close()
    assert latest_snapshot(path) == (record.sequence, record.sequence)
    assert verify(path).commands == record.sequence


@pytest.mark.parametrize("dropped", [False, True])
def test_a_group_leaves_a_snapshot_only_of_what_is_on_disk(sequencer, path, dropped):
    with sequencer.group() as group:
        (record,) = group.add(order(LATER, "kept"))
        group.commit()
        if dropped:
            group.add(order(LATER, "dropped"))
    sequencer.close()
    assert latest_snapshot(path) == (record.sequence, record.sequence)
    assert verify(path).commands == record.sequence


def test_submit_returns_what_is_on_disk(path):
    with Sequencer.create(path, market()) as sequencer:
        returned = sequencer.submit(order(MONDAY, "b")) + sequencer.submit(order(MONDAY + DAY, "s", "sell"))
    assert returned == records(path)
    assert [record.sequence for record in returned] == list(range(1, len(returned) + 1))
    assert {type(record.command) for record in returned} >= {SetUp, ExtendCalendar, Timer}


def test_the_receipt_counts_what_happened(sequencer, path):
    off_tick, unknown = order(LATER, "x", limit="100.01"), flow(5, LATER, step=0)[4]
    receipt = sequencer.append([order(LATER, "s", "sell"), off_tick, unknown])
    assert receipt[:4] == (3, 1, 1, 1)
    assert receipt[4:] == verify(path)[:2]


@pytest.mark.parametrize("size", [1, 7, 250])
def test_batch_size_changes_neither_events_nor_state(tmp_path, size):
    commands = flow(300, at("2026-12-29 08:00"), step=3000 * SECOND)
    make(tmp_path / "whole", commands)
    make(tmp_path / "parts", [])
    for number, start in enumerate(range(0, len(commands), size)):
        with Sequencer.open(tmp_path / "parts") as sequencer:
            part = commands[start : start + size]
            sequencer.append(part) if number % 3 == 0 else sequencer.submit(*part)
    assert records(tmp_path / "parts") == records(tmp_path / "whole")
    assert verify(tmp_path / "parts").state == verify(tmp_path / "whole").state


def test_a_stream_of_several_frames_equals_its_parts(tmp_path):
    commands = flow(4_500)
    make(tmp_path / "whole", commands)
    make(tmp_path / "parts", commands[:1_999], commands[1_999:2_001], commands[2_001:])
    assert records(tmp_path / "parts") == records(tmp_path / "whole")


@pytest.mark.parametrize("count", [1, 20, 4_100])
@pytest.mark.parametrize("step", [0, SECOND])
def test_the_same_stream_is_refused_even_after_others(path, count, step):
    commands = flow(count, step=step)
    first, _ = make(path, commands, [order(commands[-1].at, "between")])
    before = verify(path)
    with Sequencer.open(path) as sequencer, pytest.raises(AlreadyAppended, match=f"at record {first.sequence}$"):
        sequencer.append(iter(commands))
    assert verify(path) == before


def test_another_stream_at_the_same_instant_is_taken(sequencer):
    assert sequencer.append([order(MONDAY, "resting", quantity=11)]).rejected_orders == 1


@pytest.mark.parametrize("times", [[MONDAY - 1], [LATER, LATER - 1], [MONDAY, MONDAY - 1]])
def test_time_never_goes_backwards(sequencer, times):
    with pytest.raises(BadCommand, match="time goes backwards"):
        sequencer.append(map(Clock, times))


def test_a_jump_in_time_is_refused_before_any_timer_fires(sequencer, monkeypatch):
    monkeypatch.setattr(timekeeping, "timers_until", lambda *_: pytest.fail("the timers were run"))
    with pytest.raises(BadCommand, match="more than 800 days from 2026-03-02"):
        sequencer.submit(Clock(at("2062-03-02 10:00")))


def test_the_longest_jump_is_taken(sequencer, path):
    sequencer.submit(Clock(MONDAY + MAX_JUMP_DAYS * DAY))
    assert verify(path).commands > 500


@pytest.mark.parametrize("zone", ["Pacific/Kiritimati", "America/New_York", "UTC"])
@pytest.mark.parametrize("time", [0, at("2198-12-31 23:59")])
def test_the_first_and_last_instants(path, zone, time):
    with Sequencer.create(path, market("plain", time_zone=zone)) as sequencer:
        receipt = sequencer.append([Clock(time)], close=True)
    assert verify(path).head == receipt.head


def test_a_day_whose_end_could_not_be_stored_is_refused(path):
    with Sequencer.create(path, market("plain")) as sequencer, pytest.raises(BadCommand, match="year 2198"):
        sequencer.append([Clock(NEVER - 1)], close=True)


@pytest.mark.parametrize(
    ("field", "value"),
    [
        ("at", datetime(2026, 3, 2)),
        ("at", float(LATER)),
        ("at", -1),
        ("at", NEVER),
        ("quantity", "10"),
        ("quantity", True),
        ("quantity", -1),
        ("quantity", MAX_QUANTITY + 1),
        ("quantity", 2**70),
        ("price", 100.5),
        ("price", Decimal("100.5")),
        ("price", MAX_PRICE + 1),
        ("side", "Buy"),
        ("order", ""),
        ("order", "x" * 65),
        ("order", "\ud800"),
        ("order", 7),
        ("member", None),
        ("member", object()),
        ("origin", Origin(client=5)),
    ],
)
def test_a_bad_field_is_named_and_nothing_is_journaled(sequencer, path, field, value):
    before = verify(path)
    with pytest.raises(BadCommand, match=f"^submit, field {field}: "):
        sequencer.submit(order(LATER, "good", "sell"), replace(order(LATER, "bad"), **{field: value}))
    assert verify(path) == before


@pytest.mark.parametrize("thing", [None, {"command": "clock"}, [Clock(LATER)], Timer(LATER), SetUp(LATER, market())])
def test_what_is_not_a_callers_command_is_refused(sequencer, thing):
    with pytest.raises(BadCommand, match=r"expected one of venue.commands|only the sequencer"):
        sequencer.submit(thing)


@pytest.mark.parametrize("offsets", [(), ((0, 3600), (MONDAY + 900 * DAY, 7200))])
def test_a_calendar_that_time_could_not_go_on_from_is_refused(path, offsets):
    today = MONDAY // DAY
    with Sequencer.create(path, market()) as sequencer, pytest.raises(BadCommand, match="calendar"):
        sequencer.submit(ExtendCalendar(MONDAY, today, today, (), offsets), Clock(MONDAY + DAY))


@pytest.mark.parametrize(
    ("bad", "cause"),
    [
        (market(members=(Member("A"), Member("A"))), "given twice"),
        (market(time_zone="Europe"), "no such zone"),
        (market(calendar="nowhere"), "no such calendar"),
        (market(calendar="utils"), "no such calendar"),
        (market(seed=-1), "field market"),
        ("market.toml", "field market"),
    ],
)
def test_a_bad_market_makes_no_journal(tmp_path, bad, cause):
    with pytest.raises(BadCommand, match=cause):
        Sequencer.create(tmp_path / "journal", bad)
    assert not list(tmp_path.iterdir())


def test_a_seed_is_drawn_and_journaled(path):
    with Sequencer.create(path, market(seed=None)) as sequencer:
        sequencer.append([])
    assert records(path)[0].command.market.seed == sequencer.market.seed is not None


@pytest.mark.parametrize("error", [RuntimeError, KeyboardInterrupt])
def test_a_failed_append_leaves_no_trace_in_memory(sequencer, path, error):
    def failing():
        yield order(LATER, "takes", "sell")
        yield from flow(4_500, LATER + DAY)
        raise error

    with pytest.raises(error):
        sequencer.append(failing())
    assert traded(sequencer.submit(order(LATER, "takes", "sell"))) == [10]
    verify(path)


def test_a_check_leaves_no_trace(sequencer, path):
    before, commands = verify(path), [order(LATER, "takes", "sell")]
    checked = sequencer.append(commands, check=True, close=True)
    assert verify(path) == before
    assert sequencer.append(commands, close=True) == checked
    assert checked.trades == 1


@pytest.mark.parametrize(("owner", "method", "earlier"), [(Database, "commit", 1), (NewFolder, "publish", 0)])
def test_an_interrupt_just_after_the_commit_loses_and_doubles_nothing(path, monkeypatch, owner, method, earlier):
    real = getattr(owner, method)

    def interrupted(*arguments, **options):
        real(*arguments, **options)
        raise KeyboardInterrupt

    with Sequencer.create(path, market()) as sequencer:
        for _ in range(earlier):
            sequencer.append([])
        with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
            patch.setattr(owner, method, interrupted)
            sequencer.append([order(MONDAY, "b")])
        with pytest.raises(AlreadyAppended):
            sequencer.append([order(MONDAY, "b")])
        assert traded(sequencer.submit(order(LATER, "s", "sell", 50))) == [10]
    verify(path)


def test_a_submit_from_inside_an_append_cannot_fork_the_chain(sequencer, path):
    def meddling():
        yield from flow(2_000, LATER)
        sequencer.submit(Clock(LATER))

    with pytest.raises(JournalError, match="written by something else"):
        sequencer.append(meddling())
    assert records(path)[-1].command == Clock(LATER)
    verify(path)


def test_threads_take_turns(sequencer, path):
    names = [[f"{thread}-{index}" for index in range(15)] for thread in range(4)]

    def work(mine):
        for name in mine:
            sequencer.submit(order(LATER, name))
            with Replay(path) as journal:
                assert name in [ticket.id for ticket in journal.state().queue("ACME", "buy")]

    with ThreadPoolExecutor(len(names)) as pool:
        list(pool.map(work, names))
    assert sum(record.command.at == LATER for record in records(path)) == 60
    verify(path)


def test_a_closed_sequencer_writes_nothing_even_beside_an_open_reader(sequencer, path):
    with Replay(path):
        sequencer.close()
        with pytest.raises(JournalError, match="is closed"):
            sequencer.submit(Clock(LATER))


def test_nothing_is_appended_to_events_that_the_commands_do_not_give(path):
    three_days(path)
    forge(path, lambda first, commands, events: events[-1].clear())
    with pytest.raises(Damage, match="other events"):
        Sequencer.open(path)
