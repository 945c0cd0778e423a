"""Every command on files that are damaged or are no journal: what it printed before, or a clean failure."""

import random
import shutil

import lmdb
import pytest
from journals import DAY, MONDAY, PAGE, command_file, contents, flipped, flow, three_days
from program import venue, venue_process

VIEWS = [
    ["verify"],
    ["status"],
    ["trades", "--format", "jsonl"],
    ["book", "ACME", "--at", "100"],
    ["orders", "--day", "2026-03-03", "--format", "csv"],
]
OTHER_VIEWS = [["top", "ACME"], ["notes"], ["summary"], ["log"], ["replay"], ["history", "A", "o0-0"]]


def every_call(folder):
    file = command_file(folder / "more.jsonl", flow(5, MONDAY + 3 * DAY))
    return [*VIEWS, *OTHER_VIEWS, ["backup", folder / "copy"], ["dump", folder / "dump"], ["rebuild"], ["run", file]]


def replaced_by(change):
    return lambda path: (path / "data.mdb").write_bytes(change((path / "data.mdb").read_bytes()))


def foreign(engine, entries):
    def write(path):
        shutil.rmtree(path)
        with lmdb.open(str(path), lib_version=engine) as environment, environment.begin(write=True) as transaction:
            transaction.cursor().putmulti(entries)

    return write


def newer(path):
    with contents(path) as entries:
        entries[b"format"] = b"venue journal format 2"


RUINS = {
    "empty": (replaced_by(lambda data: b""), 1, "is empty"),
    "100 bytes": (replaced_by(lambda data: data[:100]), 1, "not an LMDB file"),
    "two pages": (replaced_by(lambda data: data[: 2 * PAGE]), 1, "data.mdb is"),
    "half": (replaced_by(lambda data: data[: len(data) // 2]), 1, "cut short"),
    "a byte short": (replaced_by(lambda data: data[:-1]), 1, "cut short"),
    "zeroed": (replaced_by(lambda data: bytes(len(data))), 1, "not an LMDB file"),
    "zeroed but for its roots": (replaced_by(lambda data: data[: 2 * PAGE].ljust(len(data), b"\0")), 1, "damaged"),
    "text": (replaced_by(lambda data: b"at,command\n" * 5_000), 1, "not an LMDB file"),
    "gone": (lambda path: (path / "data.mdb").unlink(), 2, "has no data.mdb"),
    "another database": (foreign(0, [(b"key", b"value")]), 2, "not a journal"),
    "a blank database": (foreign(0, []), 2, "not a journal"),
    "a newer LMDB": (foreign(1, [(b"key", b"value")]), 2, "LMDB 1.0"),
    "a newer format": (newer, 2, "has journal format 2, newer than format 1"),
}


def stored(path):
    return [file.read_bytes() for file in path.glob("data.mdb")]


@pytest.mark.parametrize(("ruin", "status", "cause"), RUINS.values(), ids=RUINS)
def test_every_command_refuses_a_ruin_and_leaves_it_alone(tmp_path, ruin, status, cause):
    path = tmp_path / "journal"
    three_days(path)
    ruin(path)
    before = stored(path)
    for command, *rest in every_call(tmp_path):
        outcome = venue(command, path, *rest)
        assert outcome.status == status, command
        assert outcome.err.startswith(f"venue: {path}: ") and cause in outcome.err, command
        assert not outcome.out or command == "dump"
    assert stored(path) == before
    assert not (tmp_path / "copy").exists()


@pytest.mark.parametrize("ruin", ["half", "zeroed but for its roots"])
def test_the_real_program_dies_of_no_signal(tmp_path, ruin):
    three_days(tmp_path)
    RUINS[ruin][0](tmp_path)
    outcome = venue_process("trades", tmp_path)
    assert (outcome.status, outcome.out, outcome.err.count("\n")) == (1, "", 1)


def spoiled(data, dice):
    start = dice.randrange(len(data) // PAGE) * PAGE
    return dice.choice(
        [
            flipped(data, start + dice.randrange(PAGE), 1 << dice.randrange(8)),
            flipped(data, start + dice.randrange(160), 1 << dice.randrange(8)),
            data[:start] + bytes(PAGE) + data[start + PAGE :],
            data[: start + dice.choice([0, dice.randrange(PAGE)])],
        ]
    )


def test_a_view_of_a_spoiled_file_is_true_or_fails(tmp_path):
    three_days(tmp_path)
    file, dice = tmp_path / "data.mdb", random.Random(3)
    good, sound = file.read_bytes(), [venue(command, tmp_path, *rest) for command, *rest in VIEWS]
    assert not any(outcome.status for outcome in sound)
    statuses = set()
    for _ in range(40):
        file.write_bytes(spoiled(good, dice))
        for (command, *rest), expected in zip(VIEWS, sound, strict=True):
            outcome = venue(command, tmp_path, *rest)
            statuses.add(outcome.status)
            if outcome.status:
                assert outcome.err.startswith(f"venue: {tmp_path}: ") and expected.out.startswith(outcome.out)
            else:
                assert outcome.out == expected.out
    assert {0, 1} <= statuses <= {0, 1, 2}
