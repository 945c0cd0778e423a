"""The program's commands in one place, and what it does when something goes wrong."""

import io
import os
import sys
from collections.abc import Callable
from functools import wraps
from typing import Annotated, Any

import typer

from cli import (
    convert,
    custody,
    dealer_views,
    explain,
    extract,
    player,
    pricing,
    reruns,
    rules,
    run,
    simulate,
    starter,
    starter_demo,
    views,
)
from cli.errors import InputError
from cli.terminal import say, warn

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        from venue import machine

        build = "uncompiled" if machine.__file__.endswith(".py") else "compiled with mypyc"
        say(f"venue {version('venue')} ({build})")
        raise typer.Exit


@app.callback()
def _program(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version and the build.")
    ] = False,
) -> None:
    """An event-sourced trading venue that follows the Warsaw Stock Exchange group's published rulebooks."""


def _guarded(command: Callable[..., Any]) -> Callable[..., None]:
    @wraps(command)
    def guarded(**arguments: Any) -> None:
        try:
            command(**arguments)
            sys.stdout.flush()
        except BrokenPipeError:  # the reader has seen enough, as with `| head`
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        except InputError as error:
            warn(*error.args)
            raise typer.Exit(2) from None
        except OSError as error:
            warn(f"{error.filename or 'output'}: {error.strerror or error}")
            raise typer.Exit(2) from None

    return guarded


def _add(panel: str, *commands: Callable[..., Any]) -> None:
    for command in commands:
        app.command(rich_help_panel=panel)(_guarded(command))


_add("Start here", starter_demo.demo, starter.init)
_add("Run a day", run.run)
_add("See what happened", views.summary, views.status, views.book, views.trades, views.top, player.replay)
_add("Audit", views.orders, views.history, views.notes, views.log)
_add("Report", dealer_views.statistics, dealer_views.fees)
_add("Ask why, and what if", explain.explain, reruns.rerun, reruns.diff, extract.extract, rules.rules)
_add("Look after a journal", custody.verify, custody.backup, custody.dump, custody.rebuild)
_add("Test the venue", simulate.simulate)

_convert = typer.Typer(no_args_is_help=True, help="Turn other venues' data into files for run.")
_convert.command()(_guarded(convert.lobster))
app.add_typer(_convert, name="convert", rich_help_panel="Run a day")

_price = typer.Typer(no_args_is_help=True, help="Work out a theoretical reference price by the main market's formulas.")
for _command in pricing.COMMANDS:
    _price.command()(_guarded(_command))
app.add_typer(_price, name="price", rich_help_panel="Run a day")


def main() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding=None if sys.stdout.isatty() else "utf-8", errors="backslashreplace")
    app(prog_name="venue")
