"""Folds a journal's commands again, changed as asked, and compares any two versions of a day.

`rerunning` makes the second version. `steps` lines the two up, `outline` says what counts as a difference,
`comparison` follows each order in both, and `causes` says why its fates differ.
"""

from replay.rerun.changes import Changes
from replay.rerun.comparison import Comparison
from replay.rerun.rerunning import Rerun, diff

__all__ = ["Changes", "Comparison", "Rerun", "diff"]
