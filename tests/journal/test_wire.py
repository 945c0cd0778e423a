"""The bytes that are read and written without the codec are those that the codec would give, and no others."""

import random

import pytest
from journals import MONDAY, SECOND, flipped, flow, market, order
from librt.strings import BytesWriter
from msgspec import DecodeError

from journal.packing import Packer
from journal.timekeeping import lead_in
from journal.unpacking import Unpacker
from journal.wire import Cursor, Memo, Token, copy, write_number, write_text
from venue import Venue, price
from venue.book import order_of
from venue.codec import decode_commands, encode
from venue.commands import Cancel, Modify, Origin, SetUp, Submit
from venue.units import MAX_PRICE, MAX_QUANTITY, NEVER

POWERS = (0, 5, 7, 8, 15, 16, 31, 32, 62)
EDGES = [sign * (1 << power) + step for power in POWERS for step in (-1, 0) for sign in (1, -1)]
TERMS = (
    "member id instrument side quantity remaining price type validity stop_price peak expires_on expires_at "
    "min_quantity confirmed origin deal prevention"
)
SAMPLES = [
    order(MONDAY, "a"),
    order(MONDAY, "x" * 64, quantity=MAX_QUANTITY, validity="gtd", expires_on=20_600, origin=Origin("own", "c")),
    Submit(NEVER - 1, "Łódź", "ż", "ACME", "sell", 0, MAX_PRICE, peak=3, min_quantity=2, confirmed=True),
    Submit(5, "A", "m", "ACME", "buy", 1, None, "stop_loss", "gtt", None, 9, 7, self_trade_prevention="cancel_both"),
    Cancel(MONDAY, "A", "a"),
    Cancel(MONDAY, "A", "a", "ACME"),
    Modify(MONDAY, "A", "a", 5),
    Modify(MONDAY, "A", "a", None, MAX_PRICE),
    Modify(MONDAY, "A", "a", MAX_QUANTITY, 7, peak=0),
]


@pytest.mark.parametrize("number", EDGES)
def test_a_number_is_written_as_the_codec_writes_it(number):
    write_number(out := BytesWriter(), number)
    assert out.getvalue() == encode(number)


@pytest.mark.parametrize("text", ["", "a", "x" * 31, "x" * 32, "x" * 300, "abż", "\x7f", "\x80", "😀" * 8])
def test_text_is_written_as_the_codec_writes_it(text):
    (out := BytesWriter()).write(b"<")
    write_text(out, text)
    assert out.getvalue() == b"<" + encode(text)


def test_a_copy_is_the_slice_wherever_it_lies():
    data = bytes(range(20))
    for start in range(len(data)):
        for end in range(start, len(data) + 1):
            (out := BytesWriter()).write(b"<")
            copy(out, data, start, end)
            assert out.getvalue() == b"<" + data[start:end]


def test_skipping_passes_exactly_one_value_of_any_kind():
    sizes = (0, 15, 16, 31, 32, 255, 256, 65_536)
    values = [None, True, False, *EDGES, market(), *("x" * size for size in sizes), *([0] * size for size in sizes)]
    for value in [*values, *(dict.fromkeys(range(size), "v") for size in sizes)]:
        cursor = Cursor(encode(value) + b"\xc0")
        cursor.skip(1)
        assert cursor.position == len(encode(value))


def test_tokens_with_the_same_hash_keep_their_own_meanings():
    memo, tokens = Memo(bytes.upper), [b"t%d" % number for number in range(6_000)] * 2
    assert [memo.get(b"<" + token + b">", 1, len(token) + 1) for token in tokens] == [each.upper() for each in tokens]


def unpacked(data):
    commands, unpacker = [], Unpacker(data)
    while unpacker.read():
        commands.append(command := unpacker.command())
        assert unpacker.at == command.at
        if unpacker.order is not None:
            terms = [[getattr(each, name) for name in TERMS.split()] for each in (unpacker.order, order_of(command))]
            assert terms[0] == terms[1]
        if unpacker.changes is not None:
            names = Modify.__struct_fields__[3:-1]
            assert [getattr(unpacker.changes, name) for name in names] == [getattr(command, name) for name in names]
    return commands


def read_through(unpacker):
    while unpacker.read():
        pass


def test_a_token_is_found_only_where_every_byte_of_it_is():
    for length in range(20):
        text = bytes(range(200, 200 + length))
        for before in (b"", b"\xff" * 3, b"\xff" * 9):
            assert Token(text).is_at(before + text, len(before))
            assert not length or not Token(text).is_at(before + text[:-1], len(before))
            for place in range(length):
                assert not Token(text).is_at(before + flipped(text, place, 0x80), len(before))


def test_commands_are_read_as_the_codec_reads_them():
    assert unpacked(encode(SAMPLES)) == SAMPLES


def test_changed_bytes_pass_only_if_the_codec_takes_them():
    dice, passed = random.Random(1), 0
    for _ in range(6_000):
        data = bytearray(encode([dice.choice(SAMPLES)]))
        place = dice.randrange(len(data))
        data[place : place + dice.choice((0, 1, 1, 1, 2))] = dice.randbytes(dice.choice((0, 1, 1, 1)))
        try:
            expected = decode_commands(data)
        except (DecodeError, UnicodeError):
            with pytest.raises((ValueError, IndexError)):
                read_through(Unpacker(bytes(data)))
        else:
            assert unpacked(bytes(data)) == expected
            passed += 1
    assert 500 < passed < 4_000


def test_events_are_written_as_the_codec_writes_them():
    sweep = order(MONDAY + 60 * SECOND, "sweep", "buy", 5_000, "101")
    waiting = Submit(MONDAY - 4_000 * SECOND, "A", "m", "ACME", "buy", 5, None, "market", "vfa")
    venue, commands, events = Venue(), [], []

    def apply(command):
        commands.append(command)
        events.append(venue.apply(command))

    apply(SetUp(0, market()))
    for command in [waiting, *flow(400), Modify(MONDAY + 30 * SECOND, "A", "o1-1", price=price("99")), sweep]:
        for earlier in lead_in(venue, command):
            apply(earlier)
        apply(command)
    other, packer = Venue(), Packer(1)
    packer.fold_all(other, Unpacker(encode(commands)))
    assert len(events[-1]) > 15
    assert (packer.event_bytes(), other.digest()) == (encode(events), venue.digest())
