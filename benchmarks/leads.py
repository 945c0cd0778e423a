"""Counts the plants that `venue alerts` finds in simulated days, and the leads that it raises on clean ones."""

from argparse import ArgumentParser
from collections import Counter
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Final

from plants import Planter

from journal import Sequencer
from replay import Replay
from replay.alerts import PATTERNS, AlertRow, alerts
from replay.demo import cast, simulate
from replay.demo.programme import OWN_TIME, SCENES, Scene
from replay.demo.scenes import abuse
from venue import load_rulebook
from venue.rulebooks.loading import built_in_rulebooks

CLEAN: Final = tuple(scene for scene in SCENES if scene[2] is not abuse.layering)
PLANTED_UNDER: Final = ("globalconnect-wats", "gpw-wats", "ats-2012")


def leads_of(rulebook: str, seed: int, scenes: tuple[Scene, ...]) -> tuple[int, list[AlertRow]]:
    day = simulate(load_rulebook(rulebook), seed, scenes)
    with TemporaryDirectory() as folder:
        with Sequencer.create(Path(folder, "journal"), day.market) as sequencer:
            sequencer.append(day.commands, close=True)
        with Replay(Path(folder, "journal")) as journal:
            return len(day.commands), list(alerts(journal))


def plants(planter: Planter) -> tuple[Scene, ...]:
    """One of each pattern in each of four shares."""
    shares = cast.BLUE_CHIP, cast.STEADY, cast.VOLATILE, cast.THIN
    moments = {
        planter.self_trade: 10,
        planter.wash_trade: 20,
        planter.spoofing: 70,
        planter.auction_withdrawal: OWN_TIME,
        planter.marking_the_close: OWN_TIME,
    }
    return tuple((moment, share, plant) for share in shares for plant, moment in moments.items())


def print_found(seeds: range) -> None:
    planted: Counter[tuple[str, str]] = Counter()
    found: Counter[tuple[str, str]] = Counter()
    for rulebook in PLANTED_UNDER:
        for seed in seeds:
            planter = Planter()
            _, rows = leads_of(rulebook, seed, CLEAN + plants(planter))
            for pattern, form, clients in planter.labels:
                planted[pattern, form] += 1
                found[pattern, form] += any(row.lead == pattern and row.client in clients for row in rows)
    print("| Pattern | Form | Planted | Found |\n|---|---|---|---|")
    for key in sorted(planted, key=lambda key: (PATTERNS.index(key[0]), key[1])):
        print(f"| `{key[0]}` | {key[1]} | {planted[key]} | {found[key]} |")
    print(f"| All | | {planted.total()} | {found.total()} |\n")


def print_clean(seeds: range) -> None:
    print(f"| Rulebook | Commands | {' | '.join(PATTERNS)} |\n|{'---|' * (2 + len(PATTERNS))}")
    for rulebook in built_in_rulebooks():
        days = [leads_of(rulebook, seed, CLEAN) for seed in seeds]
        counts = Counter(row.lead for _, rows in days for row in rows)
        means = " | ".join(f"{counts[pattern] / len(days):.1f}" for pattern in PATTERNS)
        print(f"| `{rulebook}` | {sum(commands for commands, _ in days) // len(days):,} | {means} |")


if __name__ == "__main__":
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=10, help="days for each rulebook")
    seeds = range(1, 1 + parser.parse_args().seeds)
    print_found(seeds)
    print_clean(seeds)
