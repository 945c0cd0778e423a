"""`venue view` as a process of its own, and a headless Chromium to look at it with."""

import os
import shutil
import signal
from contextlib import contextmanager

from program import TIMEOUT_SECONDS, spawn

# Without these, Chromium calls home as it starts.
_FLAGS = "gpu quic background-networking component-update sync"


@contextmanager
def serving(*arguments):
    """Gives the page's address. The program must stop quietly at Ctrl-C."""
    with spawn("view", *arguments, "--port", 0, text=True) as process:
        try:
            line = process.stdout.readline()
            assert line.startswith("Showing"), process.stderr.read()
            yield line.split()[-1]
        finally:
            process.send_signal(signal.SIGINT)
        assert (process.communicate(timeout=TIMEOUT_SECONDS)[1], process.returncode) == ("", 0)


def find_chromium():
    names = os.environ.get("VENUE_CHROMIUM"), "chromium", "chromium-browser", "google-chrome"
    return next(filter(None, (shutil.which(name) for name in names if name)), None)


@contextmanager
def chromium():
    from playwright.sync_api import sync_playwright

    flags = ["--no-first-run", *(f"--disable-{name}" for name in _FLAGS.split())]
    with sync_playwright() as driver, driver.chromium.launch(executable_path=find_chromium(), args=flags) as browser:
        yield browser
