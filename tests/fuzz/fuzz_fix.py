"""Fuzzes the FIX gateway with atheris.

    python tests/fuzz/fuzz_fix.py parser|venue CORPUS_FOLDER -max_total_time=300

`parser` takes raw bytes. However they are cut up, they must give the same messages, each with a true length and
checksum and with the fields that a plain split finds.

`venue` takes lines of a message type and fields, gives each a sound header, and sends them to a hub. Nothing may be
raised, every answer must be sound FIX, and each command must be one that the journal can read back.
"""

import random
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

import atheris

sys.path.append(str(Path(__file__).parents[1] / "support"))

with atheris.instrument_imports(include=["gateway"]):
    from fix_members import Client, Rig, create, encode

    from gateway.fix.dictionary import DATA
    from gateway.fix.message import parse
    from gateway.fix.wire import Framer, TooLong
    from journal.intake import checked
    from journal.sequencer import Group

REQUESTS = [
    "D|11=a|55=ACME|54=1|38=100|40=2|44=100.5|59=6|432=20260305|1138=10|453=1|448=c|447=P|452=3|528=A|1=x",
    "D|11=b|48=PLACME000016|22=4|54=2|38=10|40=4|99=99|44=98|59=6|126=20260302-12:00:00|354=3|355=a|b",
    "D|97=Y|11=a|55=ACME|54=2|38=5|40=1|59=3|110=1|2964=1|1868=1|1869=1|1870=0|2593=1|2594=2|2595=Y",
    "G|11=c|41=a|55=ACME|54=1|38=50|40=2|44=99|111=20",
    "F|11=d|41=c|37=1",
    "H|11=a|790=s",
    "q|11=m|530=1|55=ACME|54=1",
    "s|548=x|549=1|550=0|552=2|54=1|11=p|38=5000|453=1|448=c|452=3|54=2|11=q|38=5000|55=ACME|40=2|44=100",
    "S|117=q|55=ACME|132=99|133=101|134=1|135=1",
    "Z|117=z|298=1|295=1|55=ACME",
    "V|262=r|263=1|264=2|265=1|267=2|269=0|269=2|146=1|55=ACME",
    "e|324=s|263=1|55=BOLT",
    "1|112=x",
    "2|7=1|16=0",
    "4|123=Y|36=20",
    "A|98=0|108=30|141=Y|1137=9",
]
FIELDS = [field.encode() for request in REQUESTS for field in request.split("|")[1:]]
ODD_VALUES = [b"", b"0", b"-1", b".", b" ", b"\xff", b"9" * 18, b"9" * 30, b"x" * 65, b"00000101", b"00000101-00:00:00"]
RUNS_PER_JOURNAL = 500


def messages_in(data, step):
    framer, found = Framer(), []
    with suppress(TooLong):
        for start in range(0, len(data), step):
            framer.feed(data[start : start + step])
            found += filter(None, iter(framer.take, None))
    return found


def fuzz_parser(data):
    found = messages_in(data, len(data) or 1)
    assert found == messages_in(data, 7)
    for message in found:
        _, length, body = message.split(b"\x01", 2)
        assert int(length[2:]) == len(body) and message + b"10=%03d\x01" % (sum(message) % 256) in data
    for raw in (*found, data):  # few changed messages keep their checksum
        if (message := parse(raw)) is not None:
            fields = [field.split("=", 1) for field in raw.decode("utf-8", "surrogateescape").split("\x01")[:-1]]
            if not any(field[0].lstrip("0") in map(str, DATA) for field in fields):
                firsts = {int(tag): value for tag, value in reversed(fields)}
                assert message.type == fields[2][1]
                assert all(message.get(tag) == firsts.get(tag) for tag in (34, 49, 52, 56))


def rigs():
    add = Group.add
    Group.add = lambda group, command: add(group, checked(command))
    while True:
        with tempfile.TemporaryDirectory() as folder, Rig(create(Path(folder, "journal"))) as rig:
            for _ in range(RUNS_PER_JOURNAL):
                yield rig


def fuzz_venue(data, rigs=rigs()):  # noqa: B008 (one for all runs)
    rig = next(rigs)
    member = Client(rig, "A").knock(reset=True)
    for line in data.decode("utf-8", "surrogateescape").split("\n"):
        member.send(*line.split("|", 1))
    member.line.read()
    member.line.close()
    rig.lines.clear()


def mutate(data, max_size, seed):
    """Changed bytes seldom get past the syntax, so most changes are to whole fields."""
    chance = random.Random(seed)
    delimiter = b"\x01" if b"\x01" in data and b"|" not in data else b"|"
    fields = data.split(delimiter)
    place = chance.randrange(len(fields))
    tag = fields[place].partition(b"=")[0]
    changes = [[], [chance.choice(FIELDS), fields[place]], [tag + b"=" + chance.choice(ODD_VALUES)]]
    fields[place : place + 1] = chance.choice(changes)
    return atheris.Mutate(data, max_size) if chance.random() < 0.4 else delimiter.join(fields)[:max_size]


def whole(request):
    return encode("35={}|34=2|49=A|56=VENUE|52=20260302-09:00:00|{}".format(*request.split("|", 1)))


TARGETS = {
    "parser": (fuzz_parser, [*map(whole, REQUESTS), *(whole(each)[:-7] for each in REQUESTS), whole("1|112=x") * 3]),
    "venue": (fuzz_venue, [*(f"{REQUESTS[0]}\n{each}".encode() for each in REQUESTS), "\n".join(REQUESTS).encode()]),
}

if __name__ == "__main__":
    target, seeds = TARGETS[sys.argv.pop(1)]
    corpus = Path(sys.argv[1])
    corpus.mkdir(parents=True, exist_ok=True)
    for number, seed in enumerate(seeds):
        (corpus / f"seed-{number}").write_bytes(seed)
    atheris.Setup(sys.argv, target, custom_mutator=mutate)
    atheris.Fuzz()
