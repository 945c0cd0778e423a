"""Runs the program on one day of the main workload at each of several sizes: its time, memory and bytes on disk.

Run it with `make bench BENCH=size`. It needs Linux, and for 10 million commands about 5 GB of memory and 25 GB of disk.
The exports take most of its time and its disk; `ARGS=--exports` leaves them out.
"""

import os
import shutil
import subprocess
import sys
import time
from argparse import ArgumentParser
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Final, NamedTuple

from measure import require_compiled, size_of
from on_venue import member_of, write_files
from workload import CANCEL, LIMIT, Step, Workload

# Each export by its kind, and by the ending that picks its format. One with no ending is a folder.
_EXPORTS: Final = ["rts24.csv", "rts24.xml", "tape.csv", "tape.jsonl", "bulletin.csv", "ratios.csv", "notes", "parquet"]
_TIMES: Final = ("09:30", "10:31:07", "11:58", "13:13:13", "14:45:30", "16:20", "16:59:59")


class Cost(NamedTuple):
    cpu_seconds: float
    wall_seconds: float
    private_bytes: int  # at its peak; the journal's own mapped pages are shared, and the system can drop them


def cost_of(*arguments: object) -> Cost:
    started, peak = time.perf_counter(), 0
    program = Path(sys.executable).with_name("venue")
    process = subprocess.Popen(list(map(str, [program, *arguments])), stdout=subprocess.DEVNULL)
    while not (ended := os.wait4(process.pid, os.WNOHANG))[0]:
        for line in Path(f"/proc/{process.pid}/status").read_text().splitlines():
            if line.startswith("RssAnon:"):
                peak = max(peak, int(line.split()[1]) * 1024)
        time.sleep(0.01)
    process.returncode = os.waitstatus_to_exitcode(ended[1])
    if process.returncode:
        sys.exit(f"venue {arguments[0]} failed")
    return Cost(ended[2].ru_utime + ended[2].ru_stime, time.perf_counter() - started, peak)


def orders_to_look_up(steps: list[Step]) -> list[int]:
    """The first, the last, some in between, and the one that waited longest for its cancel."""
    limits = [step.order for step in steps[:: len(steps) // 20] + steps[-20:] if step.kind == LIMIT]
    waits = ((index - step.order, step.order) for index, step in enumerate(steps) if step.kind == CANCEL)
    return [steps[0].order, *limits[1:-1:3], limits[-1], max(waits)[1]]


def report(commands: int, folder: Path, exports: list[str]) -> None:
    steps = Workload(commands, seed=1).steps
    (file, market), orders, journal = write_files(steps, folder), orders_to_look_up(steps), folder / "journal"
    del steps

    def show(name: str, cost: Cost) -> None:
        rate = cost.cpu_seconds / commands * 1e6
        print(f"  {name:<20}{rate:>8.2f} CPU microseconds a command{cost.private_bytes / 1e6:>7,.0f} MB", flush=True)

    print(f"{commands:,} commands")
    show("run", cost_of("run", journal, file, "--market", market, "--close"))
    show("verify", cost_of("verify", journal))
    print(f"  {'journal':<20}{size_of(journal) / commands:>8.1f} bytes a command")
    books = [cost_of("book", journal, "ACME", "--at", at) for at in _TIMES]
    histories = [cost_of("history", journal, member_of(order), order) for order in orders]
    for name, costs in (("book --at", books), ("history", histories)):
        print(f"  {name:<20}{max(cost.wall_seconds for cost in costs):>8.2f} seconds, the longest of {len(costs)}")
    for name in exports:
        show(f"export {name}", cost_of("export", journal, Path(name).stem, folder / "exports" / name))
        shutil.rmtree(folder / "exports")


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--commands", type=int, nargs="+", default=[1_000_000, 10_000_000])
    parser.add_argument("--exports", nargs="*", choices=_EXPORTS, default=_EXPORTS, help="with no names, none")
    parser.add_argument("--folder", type=Path, default=Path(), help="where the files are written; by default, here")
    options = parser.parse_args()
    require_compiled()
    for commands in options.commands:
        with TemporaryDirectory(prefix="venue-bench-", dir=options.folder) as folder:
            report(commands, Path(folder), options.exports)


if __name__ == "__main__":
    main()
