"""Simulation testing: seeded markets and commands, with every invariant checked after every command.

campaign   many seeds in a row
run        one seed
markets    its market
pace       when its commands come
ways       what each way of trading adds: kinds of command, and checks
kinds      the kinds of command, and their weights
mix        which kind comes next
cues       the situations that call for a kind
members, negotiations, operator, administration, notices, spoiling   the commands, made from a `scene`
states     the machine's state after each
audit      puts each to the checks
checks     the invariants
"""

from replay.simulation.campaign import Report, rulebook_for, simulate
from replay.simulation.run import Failure, Run

__all__ = ["Failure", "Report", "Run", "rulebook_for", "simulate"]
