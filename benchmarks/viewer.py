"""Times the viewer in headless Chromium, on the matching workload. Run it with `make bench BENCH=viewer`."""

import sys
from argparse import ArgumentParser
from pathlib import Path
from random import Random
from statistics import median
from tempfile import TemporaryDirectory
from time import perf_counter

import on_venue
from measure import require_compiled
from workload import Workload

sys.path.append(str(Path(__file__).parents[1] / "tests" / "support"))
from viewing import chromium, find_chromium, serving

# From a move of the slider, or a key, until the frame after the one that drew the new book.
_TIMED_MOVE = """(move) => new Promise((resolve) => {
    const started = performance.now();
    new MutationObserver((_, observer) => {
        observer.disconnect();
        requestAnimationFrame(() => setTimeout(() => resolve(performance.now() - started)));
    }).observe(document.querySelector(".ladder .body"), {childList: true});
    const slider = document.querySelector("[type=range]");
    if (typeof move === "string") return slider.dispatchEvent(new KeyboardEvent("keydown", {key: move, bubbles: true}));
    slider.value = Number(slider.min) + move * (slider.max - slider.min);
    slider.dispatchEvent(new Event("input"));
})"""


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--commands", type=int, default=1_000_000)
    parser.add_argument("--moves", type=int, default=50, help="of each kind")
    parser.add_argument("--journal", type=Path, help="in place of the workload")
    options = parser.parse_args()
    require_compiled()
    if find_chromium() is None:
        sys.exit("It needs Chromium, on PATH or in VENUE_CHROMIUM.")
    with TemporaryDirectory() as folder:
        if options.journal is None:
            on_venue.whole_run(Workload(options.commands, 1).steps, Path(folder))
        measure(options.journal or Path(folder, "run"), options.moves)


def measure(journal: Path, moves: int) -> None:
    dice = Random(1)
    with chromium() as browser:
        page = browser.new_page(viewport={"width": 1440, "height": 800})
        page.set_default_timeout(600_000)
        started = perf_counter()

        def report(what: str, selector: str | None = None) -> None:
            if selector is not None:
                page.locator(selector).first.wait_for()
            print(f"{what:<52}{perf_counter() - started:7.2f} s", flush=True)

        def time_moves(what: str, each: list[float] | list[str]) -> None:
            times = [page.evaluate(_TIMED_MOVE, move) for move in each]
            print(f"{what:<52}{median(times):7.0f} ms median, {max(times):.0f} ms at worst", flush=True)

        with serving(journal) as address:
            report("From the start of venue view: listening")
            page.goto(address, wait_until="commit")
            report("  first paint, with each instrument's prices", ".instruments tbody tr")
            report("  the whole day read", ".sketch polyline")
            clicked = perf_counter()
            page.locator(".instruments tbody a").first.click()
            page.locator(".price-chart .js-line").first.wait_for(state="attached")
            print(f"{'From a click on an instrument to its chart':<52}{perf_counter() - clicked:7.2f} s")
            time_moves("A jump of the cursor, beside the checks", [dice.uniform(0.02, 0.98) for _ in range(moves)])
            report("From the start: alerts found and journal verified", "#verified.open")
            time_moves("A jump of the cursor", [dice.uniform(0.02, 0.98) for _ in range(moves)])
            time_moves("A step of one command", dice.choices(["ArrowLeft", "ArrowRight"], k=moves))


if __name__ == "__main__":
    main()
