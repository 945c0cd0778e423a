"""The commands in the README and the guides run as shown, and print what is quoted of them."""

import re
import shlex
from pathlib import Path

import pytest
from program import succeed

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", ROOT / "fixtures/scenarios/README.md", *sorted((ROOT / "docs").rglob("*.md"))]
HERE_DOCUMENT = re.compile(r"cat > (\S+) <<END\n(.*?)END\n", re.DOTALL)
LOBSTER_ROWS = "34200.1,1,11,100,5850000,1\n34200.2,4,11,40,5850000,1\n"  # made up


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def follow(page):
    """What each command printed. CI itself runs the lines that start with `make`."""
    printed = {}
    for language, block in re.findall(r"```(\w+)\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"), re.DOTALL):
        if language == "text":
            assert any(block in out for out in printed.values()), block
            continue
        for name, text in HERE_DOCUMENT.findall(block):
            Path(name).write_text(text)
        for line in HERE_DOCUMENT.sub("", block).splitlines():
            program, *arguments = shlex.split(line, comments=True)
            if program != "make":
                assert program == "venue"
                outcome = succeed(*arguments)
                assert outcome.out, line
                assert not outcome.err, line
                printed[line] = outcome.out
    return printed


def test_the_readme():
    Path("AAPL_2012-06-21_34200000_37800000_message_50.csv").write_text(LOBSTER_ROWS)
    assert "ACME" in follow("README.md")["venue trades day/journal"]


def test_the_operators_guide():
    printed = follow("docs/operators.md")
    assert re.search(r"ELIX +halted", printed["venue status demo-journal --at 12:39"])
    assert "collar" in printed["venue explain demo-journal --instrument ELIX --event halt"]


def test_the_regulators_guide():
    assert "5099" in follow("docs/regulators.md")["venue alerts demo-journal"]
    assert "<ClntId><Prsn><Id>ZZ5550001</Id>" in Path("case.xml").read_text()


def test_the_developers_guide():
    assert "[[case]]" in follow("docs/developers.md")["venue extract demo-journal --order BRAVO/b154"]


def test_the_architecture_page():
    assert "collars" in follow("docs/architecture.md")["venue rules globalconnect-wats tight.toml"]


def anchors(page):
    headings = re.findall(r"^#+ (.*)$", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"
