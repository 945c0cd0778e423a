"""QuickFIX's session acceptance scripts, played to the real hub and compared by meaning.

They were written for an acceptor that echoes orders, takes no password and resets its numbers at each connection.
So an echoed order stands for the execution report that answers it, and each Logon is given what a venue needs.
"""

import re

import pytest
from fix_members import PASSWORD, SECOND, Rig, assert_fits, create, stamp
from fix_standard import FOLDER, MISSING

SCRIPTS = sorted((FOLDER / "acceptance").glob("*.def"))
MEMBER = "TW50SP2"
# It expects a SecurityDefinition to be echoed. All that can be asked of a venue is that the empty group passes.
ANSWERED_OTHERWISE = {"21_RepeatingGroupSpecifierWithValueOfZero": "35=j|34=2|45=2|372=d|380=3"}
WORDING = {8, 9, 10, 52, 58, 60, 122}
PATIENCE_SECONDS = 20


def to_send(text, now, resets):
    text = re.sub(r"<TIME([+-]\d+)?>", lambda found: stamp(now + int(found[1] or 0) * SECOND), text)
    text = text.replace("=ISLD\x01", "=VENUE\x01")
    if "\x0135=A\x01" in text:
        sender = re.search("\x0149=([^\x01]*)", text)[1]
        text += f"553={sender}\x01554={PASSWORD}\x01" + "141=Y\x01" * resets
    if "\x019=" not in text:
        begin, body = text.split("\x01", 1)
        length = len(re.sub("(?<=\x01)10=\\d+\x01$", "", body))
        text = f"{begin}\x019={length}\x01{body}"
    return (text if "\x0110=" in text else f"{text}10={sum(text.encode()) % 256:03}\x01").encode()


def meaning(text):
    fields = {int(tag): value for tag, value in re.findall(r"(\d+)=([^\x01]*)\x01", text.replace("=ISLD", "=VENUE"))}
    if fields[35] == "D":
        fields = {tag: fields.get(tag, "") for tag in (34, 43, 49, 56, 11, 54, 55)} | {35: "8"}
    elif fields[35] == "j":
        del fields[1137]  # which the dictionary does not allow there
    return "|".join(f"{tag}={value}" for tag, value in fields.items() if tag not in WORDING)


def wait_for(rig, is_there):
    rig.settle()
    for _ in range(PATIENCE_SECONDS * 5):
        if is_there():
            return
        rig.wait(0.2)
    pytest.fail("nothing came")


@pytest.mark.parametrize(
    "script", SCRIPTS or [pytest.param(None, marks=pytest.mark.skip(MISSING))], ids=lambda path: path and path.stem
)
def test_script(script, tmp_path):
    lines, used = {}, set()
    with Rig(create(tmp_path / "journal", members=[MEMBER])) as rig:
        for step in script.read_text().splitlines():
            if not (found := re.fullmatch(r"([iIeE])(?:(\d),)?(.+)", step.strip(" \r"))):
                assert not step.strip() or step.startswith("#")
                continue
            action, name, text = found.groups()
            line = lines.get(name)
            if (action, text) == ("i", "CONNECT"):
                used |= {name} & lines.keys()
                lines[name] = rig.connect()
            elif action == "i":
                line.close()
            elif action == "I":
                line.write(to_send(text, rig.wall(), name in used))
                rig.settle()
            elif action == "e":
                wait_for(rig, lambda line=line: line.peer.closed)
                assert line.read() == []
            else:
                wait_for(rig, lambda line=line: line.inbox)
                assert_fits(line.read(1), ANSWERED_OTHERWISE[script.stem] if "\x0135=d\x01" in text else meaning(text))
