"""The walk-through in docs/regulators.md runs as shown, and prints what it shows."""

import re
import shlex
from pathlib import Path

from program import succeed

GUIDE = (Path(__file__).parents[2] / "docs/regulators.md").read_text(encoding="utf-8")
HERE_DOCUMENT = re.compile(r"cat > (\S+) <<END\n(.*?)END\n", re.DOTALL)


def test_the_commands_run_and_print_what_the_guide_quotes(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    printed = {}
    for language, block in re.findall(r"```(\w+)\n(.*?)```", GUIDE, re.DOTALL):
        if language == "text":
            assert any(block in out for out in printed.values()), block
            continue
        for name, text in HERE_DOCUMENT.findall(block):
            Path(name).write_text(text)
        for line in HERE_DOCUMENT.sub("", block).splitlines():
            outcome = succeed(*shlex.split(line)[1:])
            assert not outcome.err, line
            printed[line] = outcome.out
    assert "5099" in printed["venue alerts demo-journal"]
    assert "<ClntId><Prsn><Id>ZZ5550001</Id>" in Path("case.xml").read_text()
