"""What is slow to load is loaded only by the commands that need it."""

import os

from easter import make_journal
from program import venue_process


def test_a_view_loads_no_heavy_library(tmp_path):
    outcome = venue_process("trades", make_journal(tmp_path), env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"})
    loaded = {line.rpartition("|")[2].strip() for line in outcome.err.splitlines()}
    assert outcome.status == 0
    assert "replay.projections.trades" in loaded
    assert not loaded & {"rich", "holidays", "openpyxl", "pydantic", "replay.demo", "replay.rerun"}
