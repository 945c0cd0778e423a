"""A simulated trading day. The same rulebook and seed always give the same commands.

`cast` is who and what trades. `flow` is the ordinary business and `scenes` the set pieces; both act through a
`desk`, which runs a venue in memory so that they can see the book. `day` lets each act in its turn.
"""

from replay.demo.day import Day, simulate
from replay.demo.desk import Highlight

__all__ = ["Day", "Highlight", "simulate"]
