"""`venue serve`, `venue password` and `venue send`: the live venue."""

import sys
import time
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path
from select import select as wait_for
from typing import TYPE_CHECKING, Annotated, Final

from typer import Argument, Option

from cli.errors import InputError
from cli.files.commands import CommandFile, ReadOptions, json_row
from cli.files.faults import faults_of, input_error
from cli.files.rows import RowReader, is_command
from cli.files.source import STANDARD_INPUT
from cli.files.times import instant_text, read_instant
from cli.files.values import Reading
from cli.options import FormatOption, JournalPath, about, moment, reading, select
from cli.output import Format, print_rows
from cli.terminal import command_line, say, warn
from journal.timekeeping import zone_of
from replay import Replay
from replay.projections.log import LogRow, log_row
from venue.commands import Command
from venue.units import SECOND_NS

if TYPE_CHECKING:
    from socket import socket
    from ssl import SSLContext

_MEMBERS: Final = "Members"
_NETWORK: Final = "The network"


def serve(
    path: JournalPath,
    port: Annotated[
        int, Option(metavar="N", min=0, max=65535, help="0 takes any free port.", rich_help_panel=_NETWORK)
    ] = 9878,
    clock: Annotated[
        str | None, Option(metavar="TIME", help="Start the market's clock at this time, for a drill.")
    ] = None,
    host: Annotated[
        str, Option(metavar="ADDRESS", help="The address to listen on.", rich_help_panel=_NETWORK)
    ] = "127.0.0.1",
    tls_cert: Annotated[
        Path | None, Option(metavar="FILE", help="Speak only TLS, with this PEM chain.", rich_help_panel=_NETWORK)
    ] = None,
    tls_key: Annotated[
        Path | None, Option(metavar="FILE", help="Its key, if not in the same file.", rich_help_panel=_NETWORK)
    ] = None,
    cancel_on_disconnect: Annotated[
        list[str] | None,
        Option(metavar="MEMBER", help="Cancel its orders when it leaves; may be repeated.", rich_help_panel=_MEMBERS),
    ] = None,
    rate_limit: Annotated[
        list[str] | None,
        Option(
            metavar="[MEMBER=]N",
            help="Application messages a second, for one member or for each; may be repeated.",
            rich_help_panel=_MEMBERS,
        ),
    ] = None,
) -> None:
    """Run the venue live: members trade over FIX 5.0 SP2."""
    import asyncio

    from gateway.fix.clock import Clock
    from gateway.fix.hub import open_hub
    from gateway.fix.passwords import has_password, password_fault
    from gateway.fix.server import Server
    from gateway.fix.terms import Terms

    terms = Terms(frozenset(cancel_on_disconnect or ()), dict(map(_rate_limit, rate_limit or ())))
    tls = _tls(tls_cert, tls_key)
    with reading(path) as journal:
        for member in (*terms.cancel_on_disconnect, *terms.rate_limits):
            select(journal, member=member)
        start, zone = _start(journal, clock), zone_of(journal.market)
        if not any(has_password(path, member.code) for member in journal.market.members):
            warn(f"no member can log on until it has a password: {command_line('password', path, 'MEMBER')}")
        for code in (member.code for member in journal.market.members):
            if fault := password_fault(path, code):
                warn(f"{code} cannot log on, as its password {fault}: {command_line('password', path, code)}")
    with about(path), _listener(host, port) as listener, open_hub(path, terms, Clock(start), _log) as hub:
        address, port = listener.getsockname()[:2]
        if tls is None and not address.startswith(("127.", "::1")):
            warn("without --tls-cert, passwords and orders cross the network in the clear")
        place = f"{f'[{address}]' if ':' in address else address}:{port}{' with TLS' * (tls is not None)}"
        ready = f"Serving {path} over FIX on {place}. The market's time is {instant_text(hub.now(), zone)}."
        asyncio.run(Server(hub, path.absolute(), tls).run(listener, lambda: _announce(ready)))
    _log("stopped")


def password(
    path: JournalPath, member: Annotated[str, Argument(metavar="MEMBER", help="Its code.", show_default=False)]
) -> None:
    """Set a member's FIX password, from a prompt or standard input."""
    from getpass import getpass

    from gateway.fix.passwords import MAX_PASSWORD_LENGTH, set_password

    with reading(path) as journal:
        select(journal, member=member)
    try:
        if sys.stdin is not None and sys.stdin.isatty():
            secret = getpass(f"Password for {member}: ")
            if getpass("Again: ") != secret:
                raise InputError("the two passwords differ; nothing was changed")
        else:
            secret = "" if sys.stdin is None else sys.stdin.readline(MAX_PASSWORD_LENGTH + 3).rstrip("\r\n")
    except (EOFError, UnicodeError):
        secret = ""
    if not 0 < len(secret) <= MAX_PASSWORD_LENGTH or not secret.isprintable():
        raise InputError(f"a password has 1 to {MAX_PASSWORD_LENGTH} printable characters; nothing was changed")
    set_password(path, member, secret)
    say(f"Set the password of {member}. It holds from the next logon.")


def send(
    path: JournalPath,
    words: Annotated[
        list[str] | None,
        Argument(
            metavar="[FILE | COMMAND FIELD=VALUE...]",
            help="A command file, or one command, in words or as JSON. Without either, standard input.",
        ),
    ] = None,
    form: FormatOption = Format.TABLE,
) -> None:
    """Send commands to a venue that is serving. It puts its own time on them."""
    from gateway.fix.operators import Operator

    with reading(path) as journal:
        zone, calendar = zone_of(journal.market), journal.calendar
    with about(path), Operator(path) as operator:
        now = datetime.fromtimestamp(operator.now // SECOND_NS, UTC).isoformat()
        records = operator.send(_commands(words or ["-"], Reading(zone, ReadOptions(now=now), Path())))
    rows = [log_row(record, {}, calendar) for record in records]
    if form is Format.TABLE:
        for row in rows:
            say(f"Record {row.sequence:,}: {row.text}", *(f"  {event['text']}" for event in row.events))
    else:
        print_rows(LogRow, rows, form, "")


def _commands(words: list[str], how: Reading) -> list[Command]:
    first, *rest = words
    is_json = first.lstrip().startswith("{")
    if not rest and not is_json and (not is_command(first) or Path(first).is_file()):
        file = CommandFile(STANDARD_INPUT if first == "-" else Path(first), how.zone, how.options)
        commands = list(file)
        warn(*file.notices)
        return commands
    try:
        rows = map(json_row, words) if is_json else [[("command", first), *map(_field, rest)]]
        return [RowReader(how).command(row) for row in rows]
    except ValueError as error:
        raise input_error("the command", faults_of(error)) from None


def _field(word: str) -> tuple[str, object]:
    name, equals, value = word.partition("=")
    if not equals:
        raise ValueError(f"expected FIELD=VALUE, not {word!r}")
    return name, value


def _rate_limit(text: str) -> tuple[str | None, int]:
    member, _, rate = text.rpartition("=")
    if not (rate.isascii() and rate.isdigit() and len(rate) < 10 and int(rate)):
        raise InputError(f"--rate-limit {text}: expected messages a second, such as 500 or BROKER=500")
    return member or None, int(rate)


def _start(journal: Replay, clock: str | None) -> int | None:
    """Time never goes backwards: a drill goes on from the journal's end, and true time is waited for."""
    reached, zone = journal.latest.at, zone_of(journal.market)
    if clock is None:
        if reached > time.time_ns():
            warn(f"the journal has reached {instant_text(reached, zone)}, and its clock stands still until then")
        return None
    if reached:
        start = moment(journal, clock, None, "--clock", day_end=False)
    else:  # with no last day and no calendar
        try:
            start = read_instant(f"{datetime.now(zone).date()} {clock}" if ":" in clock[:3] else clock, zone)
        except ValueError as error:
            raise InputError(f"--clock {clock}: {error}") from None
    if start < reached:
        warn(f"--clock {clock}: the journal has reached {instant_text(reached, zone)}, so the clock goes on from there")
    return max(start, reached)


def _tls(certificate: Path | None, key: Path | None) -> "SSLContext | None":
    import ssl

    if certificate is None:
        if key is not None:
            raise InputError("--tls-key needs --tls-cert")
        return None
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.minimum_version = ssl.TLSVersion.TLSv1_2
    try:
        context.load_cert_chain(certificate, key)
    except OSError as error:
        why = "expected a PEM certificate and its key" if isinstance(error, ssl.SSLError) else error.strerror
        raise InputError(f"{certificate}{f' and {key}' if key else ''}: {why}") from None
    return context


def _listener(host: str, port: int) -> "socket":
    """Bound now, so that a port in use changes nothing. It takes connections only once the venue is ready."""
    import socket

    listener = socket.socket(socket.AF_INET6 if ":" in host else socket.AF_INET)
    try:
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        listener.bind((host, port))
    except (OSError, TypeError) as error:
        listener.close()
        raise InputError(f"cannot listen on {host}:{port}: {getattr(error, 'strerror', error)}") from None
    return listener


def _announce(line: str) -> None:
    say(line)
    sys.stdout.flush()


def _log(line: str) -> None:
    """A line is dropped sooner than let a full pipe or disk hold up the market."""
    with suppress(OSError):
        if wait_for([], [sys.stderr], [], 0)[1]:
            warn(f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%SZ} {line}")
