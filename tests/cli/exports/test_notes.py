"""Contract notes as files to send."""

import csv
import json
import re
from hashlib import sha256

from days import journal_of
from journals import MONDAY, market
from program import csv_rows, succeed

from journal import Sequencer
from venue import Member, price
from venue.commands import Submit

TWO_DAYS = """
    10:00 buy a1 10 @100 client=k1
    10:00 sell bravo 10 @100 client=secret
    2026-03-03 10:00 buy a2 5 @101 client=k2
    2026-03-03 10:00 sell c 5 @101
"""


def read(path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def test_each_member_gets_its_own_notes_by_day_and_nothing_of_the_other_side(tmp_path):
    journal, out = journal_of(tmp_path / "journal", TWO_DAYS), tmp_path / "out"
    assert "4 contract notes for 3 members" in succeed("export", journal, "notes", out).out
    index = read(out / "index.csv")
    assert [row["file"] for row in index] == [
        "A/2026-03-02.csv", "A/2026-03-03.csv", "B/2026-03-02.csv", "C/2026-03-03.csv",
    ]  # fmt: skip
    for row in index:
        assert read(out / row["file"]) == csv_rows("notes", journal, "--member", row["member"], "--day", row["date"])
        assert row["sha256"] == sha256((out / row["file"]).read_bytes()).hexdigest()
    assert not any(re.search("bravo|secret", file.read_text()) for file in (out / "A").iterdir())
    own, whole = (json.loads((folder / "provenance.json").read_text()) for folder in (out / "A", out))
    assert (own["head"], list(own["sha256"])) == (whole["head"], ["2026-03-02.csv", "2026-03-03.csv"])


def test_one_clients_notes(tmp_path):
    succeed("export", journal_of(tmp_path / "journal", TWO_DAYS), "notes", tmp_path / "out", "--client", "k2")
    assert [note["order"] for file in tmp_path.glob("out/*/*.csv") for note in read(file)] == ["a2"]
    assert [note["order"] for note in csv_rows("notes", tmp_path / "journal", "--client", "k2")] == ["a2"]


def test_any_code_gets_a_safe_folder_of_its_own(tmp_path):
    codes = ["A", "a", "..", "../B", "/", "A/B", "A_B", "NUL", "-rf", "index.csv", "Ż" * 64, "Ź" * 64, "A\n", "\0"]
    with Sequencer.create(tmp_path / "journal", market(members=tuple(map(Member, codes)))) as sequencer:
        sides = zip(codes, ["buy", "sell"] * 7, strict=True)
        sequencer.append([Submit(MONDAY, code, "o", "ACME", side, 1, price("100")) for code, side in sides])
    succeed("export", tmp_path / "journal", "notes", tmp_path / "out")
    names = [file.parent.name for file in tmp_path.glob("out/*/2026-03-02.csv")]
    assert len({name.lower() for name in names}) == len(codes)
    assert all(re.fullmatch(r"\w[\w+-]{0,64}", name, re.ASCII) for name in names)
    assert "NUL" not in names
    assert {path.name for path in tmp_path.iterdir()} == {"journal", "out"}
