"""Small real journals for the tests of storage, and the ways in which one gets damaged or forged."""

import json
import random
from contextlib import contextmanager
from datetime import UTC, datetime
from zoneinfo import ZoneInfo

import lmdb

from journal import Sequencer
from journal.frames import GENESIS, pack_snapshot, seal, unpack_snapshot, unseal
from journal.store import FRAMES, HEAD_KEY, PAGES, SNAPSHOTS, frame_key, head_value
from replay import Replay
from venue import Instrument, Market, Member, load_rulebook, price, price_text
from venue.codec import encode
from venue.commands import Cancel, Submit

SECOND = 10**9
DAY = 86_400 * SECOND
PAGE = 4096

MARKET_TOML = """
rulebook = "globalconnect-wats"
seed = 7
members = [{ code = "A" }, { code = "B" }]
instruments = [{ symbol = "ACME", reference_price = "100", tick = "0.05" }]
"""


def market(rulebook="globalconnect-wats", **changes):
    acme = Instrument("ACME", reference_price=price("100"), tick=price("0.05"))
    fields = {"members": (Member("A"), Member("B")), "instruments": (acme,), "seed": 7}
    return Market(load_rulebook(rulebook), **fields | changes)


def at(text):
    return int(datetime.fromisoformat(text).replace(tzinfo=ZoneInfo("Europe/Warsaw")).timestamp()) * SECOND


MONDAY = at("2026-03-02 10:00")


def order(time, name, side="buy", quantity=10, limit="100", **terms):
    return Submit(time, "A" if side == "buy" else "B", name, "ACME", side, quantity, price(limit), **terms)


def flow(count, start=MONDAY, step=SECOND // 100, seed=1):
    """Orders that often trade, and some cancels."""
    dice = random.Random(seed)
    commands = []
    for index in range(count):
        time = start + index * step
        if index % 5 == 4:
            commands.append(Cancel(time, commands[-2].member, commands[-2].order))
        else:
            side, limit = dice.choice(["buy", "sell"]), f"{dice.randrange(1990, 2011) / 20:.2f}"
            commands.append(order(time, f"o{seed}-{index}", side, dice.randrange(1, 99), limit, validity="gtc"))
    return commands


def make(path, *appends, rulebook="globalconnect-wats"):
    """One commit for each list of commands. Returns their receipts."""
    with Sequencer.create(path, market(rulebook)) as sequencer:
        return [sequencer.append(commands) for commands in appends]


def three_days(path, count=60):
    return make(path, *(flow(count, MONDAY + day * DAY, seed=day) for day in range(3)))


def names(folder):
    return sorted(path.name for path in folder.iterdir())


def records(path):
    with Replay(path) as journal:
        return list(journal.records())


def rows_of(commands):
    for command in commands:
        seconds, fraction = divmod(command.at, SECOND)
        row = {"at": f"{datetime.fromtimestamp(seconds, UTC):%Y-%m-%dT%H:%M:%S}.{fraction:09}Z"}
        row |= {"command": command.__struct_config__.tag, "member": command.member, "order": command.order}
        if isinstance(command, Submit):
            row |= {"instrument": command.instrument, "side": command.side, "quantity": command.quantity}
            row |= {"price": price_text(command.price), "validity": command.validity}
        yield row


def command_file(path, commands):
    path.write_text("".join(json.dumps(row) + "\n" for row in rows_of(commands)))
    return path


def market_file(folder):
    (folder / "market.toml").write_text(MARKET_TOML)
    return folder / "market.toml"


@contextmanager
def contents(path):
    """All that a journal stores, as a dict. It is written back as a new, well-formed LMDB file."""
    with lmdb.open(str(path), readonly=True, lock=False) as environment, environment.begin() as transaction:
        entries = dict(transaction.cursor())
    yield entries
    (path / "data.mdb").unlink()
    with (
        lmdb.open(str(path), lock=False, sync=False, map_size=1 << 30, lib_version=0) as environment,
        environment.begin(write=True) as transaction,
    ):
        for key, value in entries.items():
            transaction.put(key, value)


def frame_keys(entries):
    return sorted(key for key in entries if key.startswith(FRAMES))


def snapshot_keys(entries):
    return sorted(key for key in entries if key.startswith(SNAPSHOTS))


def page_keys(entries):
    return sorted(key for key in entries if key.startswith(PAGES))


def last_record(key):
    return int.from_bytes(key[-8:], "big")


def flipped(data, offset, mask=1):
    changed = bytearray(data)
    changed[offset] ^= mask
    return bytes(changed)


def sealed(link, commands, events, source):
    return seal(link, len(commands), (commands[0].at, commands[-1].at), encode(commands), encode(events), source)


def forge(path, change, keep_snapshots=False):
    """Let `change(first, commands, events)` edit each frame's lists, and hash the whole chain anew."""
    with contents(path) as entries:
        frames = [unseal(entries.pop(key), 0) for key in frame_keys(entries)]
        snapshots = {key: unpack_snapshot(entries.pop(key)) for key in snapshot_keys(entries)}
        for key in page_keys(entries):
            del entries[key]
        link = GENESIS
        for frame in frames:
            commands, events = frame.commands(), frame.events()
            change(frame.header.first, commands, events)
            if commands:
                link, data = sealed(link, commands, events, frame.header.source)
                entries[frame_key(link.sequence)] = data
            for key, snapshot in snapshots.items() if keep_snapshots else ():
                if snapshot.link == frame.header.link:
                    entries[key] = pack_snapshot(snapshot._replace(link=link))
        entries[HEAD_KEY] = head_value(link)
