"""A simulated trading day. The same rulebook and seed always give the same commands.

`cast` is who and what trades, `flow` the ordinary business and `scenes` the set pieces; `programme` lists them
all. They act through a `desk`, which runs a venue in memory so that they can see the book. `day` lets each act in
its turn. Nothing asks for a rulebook's or a segment's name, only for what its data offers.
"""

from replay.demo.day import Day, Unsuitable, simulate
from replay.demo.desk import Highlight

__all__ = ["Day", "Highlight", "Unsuitable", "simulate"]
