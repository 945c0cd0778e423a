"""The program's commands in one place, and what it does when something goes wrong."""

import gc
import io
import os
import sys
from collections.abc import Callable
from functools import wraps
from importlib import import_module
from typing import Annotated, Any, Final

import typer

from cli.errors import InputError
from cli.groups import Group

# Each panel of --help has its commands, by the module whose functions they are. Only the one asked for is loaded.
_PANELS: Final = {
    "Start here": {"starter.demo": "demo", "starter.init": "init"},
    "Operators: run a day": {
        "run": "run",
        "serve": "serve password send",
        "pricing": "price",
        "custody": "backup rebuild",
    },
    "Operators: see what happened, and what if": {
        "viewer": "view",
        "player.command": "replay",
        "views.trading": "summary status book trades top notes",
        "views.dealers": "statistics fees",
        "reruns.explain": "explain",
        "reruns.compare": "rerun",
        "rules": "rules",
    },
    "Regulators": {
        "custody": "verify",
        "views.trading": "orders",
        "views.audit": "history audit",
        "views.surveillance": "alerts duties",
        "views.ratios": "ratios",
        "export": "export",
    },
    "Developers": {
        "views.trading": "log",
        "reruns.compare": "diff",
        "reruns.extract": "extract",
        "dump": "dump",
        "simulate": "simulate",
        "convert": "convert",
    },
}
# The collector's usual pace would walk each frame's records many times over, to find nothing.
_ALLOCATIONS_PER_COLLECTION: Final = 50_000


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        from cli.terminal import say
        from venue import machine

        build = "uncompiled" if machine.__file__.endswith(".py") else "compiled with mypyc"
        say(f"venue {version('venue')} ({build})")
        raise typer.Exit


def _program(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version and the build.")
    ] = False,
) -> None:
    """An event-sourced trading venue that follows the Warsaw Stock Exchange group's published rulebooks."""


def _guarded(command: Callable[..., Any]) -> Callable[..., None]:
    from cli.terminal import warn  # which loads the engine, so not before `main` has stopped the collector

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


def program(asked: str | None = None) -> typer.Typer:
    """With the command that is asked for, or with them all if there is no such one."""
    places = [
        (panel, module, name)
        for panel, modules in _PANELS.items()
        for module, names in modules.items()
        for name in names.split()
    ]
    app = typer.Typer(callback=_program, no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
    for panel, module, name in [place for place in places if place[2] == asked] or places:
        command = getattr(import_module(f"cli.{module}"), name)
        if isinstance(command, Group):
            group = typer.Typer(no_args_is_help=True, help=command.help)
            for member in command.members:
                group.command()(_guarded(member))
            app.add_typer(group, name=name, rich_help_panel=panel)
        else:
            app.command(rich_help_panel=panel)(_guarded(command))
    return app


def main() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding=None if sys.stdout.isatty() else "utf-8", errors="backslashreplace")
    gc.disable()
    app = program(sys.argv[1] if sys.argv[1:] else None)
    gc.freeze()  # what has been loaded stays, so no collection need look at it
    gc.set_threshold(_ALLOCATIONS_PER_COLLECTION)
    gc.enable()
    try:
        app(prog_name="venue")
    except SystemExit as ending:
        # Help is printed outside `_guarded`, and typer and rich both make a closed pipe status 1.
        if not ("--help" in sys.argv and isinstance(ending.__context__, BrokenPipeError)):
            raise
    finally:
        gc.freeze()  # the system takes the memory back sooner than a last collection would
