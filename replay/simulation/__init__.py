"""Simulation testing: seeded markets and commands, with every invariant checked after every command.

campaign   many seeds in a row
run        one seed
markets    its market
pace       when its commands come
mix        which kind comes next
cues       the situations that call for a kind
members, negotiations, operator, administration, notices, spoiling   the commands, made from a `scene`
states     the machine's state after each
checks     the invariants
"""

from replay.simulation.campaign import Report, rulebook_for, simulate
from replay.simulation.run import Failure, Run

__all__ = ["Failure", "Report", "Run", "rulebook_for", "simulate"]
