"""Runs the `venue` program: in this process, which is quick, or as a process of its own, for pipes and signals."""

import csv
import io
import json
import signal
import subprocess
import sys
from typing import NamedTuple

from typer.testing import CliRunner

from cli.main import program

# -P keeps the working folder off the path, so the installed build is the one that runs.
PROGRAM = [sys.executable, "-P", "-c", "from cli.main import main; main()"]
TIMEOUT_SECONDS = 120


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def lines(self):
        return self.out.splitlines()


def venue(*arguments, stdin=None):
    """In this process. An exception that would reach the user as a traceback fails the test."""
    texts = _texts(arguments)
    result = CliRunner().invoke(program(*texts[:1]), texts, input=stdin, catch_exceptions=False, prog_name="venue")
    return Outcome(result.exit_code, result.stdout, result.stderr)


def succeed(*arguments, stdin=None):
    outcome = venue(*arguments, stdin=stdin)
    assert outcome.status == 0, outcome.err
    return outcome


def rows(*arguments):
    """A view's rows, from `--format jsonl`."""
    return [json.loads(line) for line in succeed(*arguments, "--format", "jsonl").lines]


def csv_rows(*arguments):
    return list(csv.DictReader(io.StringIO(succeed(*arguments, "--format", "csv").out)))


def spawn(*arguments, **options):
    """Start a process, with its output piped unless `options`, which are Popen's, say otherwise."""
    usual = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "preexec_fn": _heed_interrupts}
    return subprocess.Popen([*PROGRAM, *_texts(arguments)], **usual | options)


def _heed_interrupts():
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # a shell's background job ignores them, and its children would too


def venue_process(*arguments, stdin=b"", **options):
    """Run a process to its end. `stdin` is bytes."""
    done = subprocess.run(
        [*PROGRAM, *_texts(arguments)], input=stdin, capture_output=True, timeout=TIMEOUT_SECONDS, **options
    )
    return Outcome(done.returncode, done.stdout.decode(), done.stderr.decode())


def first_line(*arguments):
    """As with `| head -1`: read one line and close the pipe."""
    with spawn(*arguments) as process:
        line = process.stdout.readline().decode()
        process.stdout.close()
        err = process.stderr.read().decode()
        return Outcome(process.wait(TIMEOUT_SECONDS), line, err)


def _texts(arguments):
    return [str(argument) for argument in arguments]
