"""A chain checker that knows only docs/journal.md, and none of our code."""

import struct
from hashlib import sha256

import lmdb
import pytest
import zstandard
from journals import DAY, MONDAY, contents, flipped, flow, frame_keys, make
from msgspec import msgpack

from replay import verify


def check_chain(path):
    """Returns the head's hash, every record as plain lists, and the sources that the frames name."""
    with lmdb.open(str(path), readonly=True) as environment, environment.begin() as transaction:
        stored = dict(transaction.cursor())
    assert stored[b"format"] == b"venue journal format 1"
    previous, records, sources = bytes(32), [], []
    for key in sorted(key for key in stored if key.startswith(b"records/")):
        frame = stored[key]
        mark, digest, packed_size = struct.unpack(">8s32sI", frame[:44])
        follows, first, last, first_at, last_at, split, rest, source = struct.unpack(">32sQQqqII32s", frame[44:148])
        body = zstandard.decompress(frame[148:])
        assert (mark, packed_size, split + rest) == (b"VENUEFR1", len(frame) - 148, len(body))
        assert sha256(frame[44:148] + body).digest() == digest, "hash"
        assert (follows, first) == (previous, len(records) + 1), "link"
        commands, events = msgpack.decode(body[:split]), msgpack.decode(body[split:])
        records += zip(commands, events, strict=True)
        assert (key, last) == (b"records/" + struct.pack(">Q", last), len(records))
        assert (first_at, last_at) == (commands[0][1], commands[-1][1])
        previous = digest
        sources += [source] if any(source) else []
    head = struct.pack(">Q", len(records)) + previous
    assert stored[b"head"] == head + sha256(head).digest()[:8], "head"
    return previous.hex(), records, sources


@pytest.fixture
def path(tmp_path):
    make(tmp_path, flow(2_100), flow(10, MONDAY + DAY, seed=2))
    return tmp_path


def test_it_arrives_at_the_same_head(path):
    head, records, _ = check_chain(path)
    assert (len(records), head) == verify(path)[:2]
    first = flow(1)[0]
    command, events = next(record for record in records if record[0][0] == "submit")
    assert command[:7] == ["submit", MONDAY, first.member, "o1-0", "ACME", first.side, first.quantity]
    assert events[0] == ["accepted", 1, "gtc", 0]


def test_a_source_is_the_digest_of_the_commands_given(path):
    _, records, sources = check_chain(path)
    given = [command for command, _ in records if command[0] in ("submit", "cancel")]
    runs = [b"".join(map(msgpack.encode, run)) for run in (given[:2_100], given[2_100:])]
    assert sources == [sha256(run).digest() for run in runs]


def test_the_latest_snapshot_holds_the_state_whose_digest_verify_prints(path):
    verified = verify(path)
    with contents(path) as entries:
        snapshot = entries[b"checkpoint/latest"]
    assert snapshot[:32] == sha256(snapshot[32:]).digest()
    sequence, time, head = struct.unpack(">Qq32s", snapshot[32:80])
    assert (sequence, head.hex(), sha256(zstandard.decompress(snapshot[80:])).hexdigest()) == verified[:3]
    assert time == flow(10, MONDAY + DAY)[-1].at


@pytest.mark.parametrize("fault", ["hash", "link", "head"])
def test_it_can_fail(path, fault):
    with contents(path) as entries:
        keys = frame_keys(entries)
        if fault == "hash":
            entries[keys[1]] = flipped(entries[keys[1]], 147)
        else:
            del entries[keys[1 if fault == "link" else -1]]
    with pytest.raises(AssertionError, match=f"^{fault}"):
        check_chain(path)
