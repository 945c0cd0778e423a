"""How far market makers kept to their duties of presence, spread and size, weighted by time.

`obligations` works out who owes what on a day, and `conditions` when that is relaxed or suspended. A `meter` times
one market maker against one obligation, and `measuring` leads them all through the journal.
"""

from replay.duties.measuring import duties
from replay.duties.meter import DutyRow
from replay.duties.obligations import schemes, unmeasured

__all__ = ["DutyRow", "duties", "schemes", "unmeasured"]
