"""The operator's socket, from both ends.

The venue writes its time in 8 bytes. The operator writes commands, as the journal encodes them, and shuts its half.
The venue answers with their records once they are on disk, or with the words for why it took none.
"""

import os
import socket
from contextlib import chdir
from pathlib import Path
from typing import Final

import msgspec

from gateway.fix.store import FOLDER, private_folder
from journal import BadCommand, JournalError, Record
from journal.closing import Closing
from venue.codec import decode_commands, decoder, encode
from venue.commands import Command, ExtendCalendar, SetUp, Timer

SOCKET_FILE: Final = "operator.sock"
MAX_REQUEST_BYTES: Final = 8 << 20

_WAIT_SECONDS: Final = 60
_decode_answer: Final = decoder(list[Record] | str).decode  # type: ignore[arg-type]


def listen(journal: Path) -> socket.socket:
    """Only for the holder of the journal's write lock, which shows that any socket found here is a dead one."""
    listener = socket.socket(socket.AF_UNIX)
    with chdir(private_folder(journal)):  # a socket's whole path may have only some 100 bytes
        Path(SOCKET_FILE).unlink(missing_ok=True)
        listener.bind(SOCKET_FILE)
        os.chmod(SOCKET_FILE, 0o600)  # noqa: PTH101 (before it listens, so nobody gets in first)
    return listener


def read_request(data: bytes) -> list[Command]:
    if len(data) > MAX_REQUEST_BYTES:
        raise BadCommand(f"more than {MAX_REQUEST_BYTES >> 20} MiB of commands at once")
    try:
        commands = decode_commands(data)
    except (msgspec.DecodeError, ValueError, RecursionError) as error:
        raise BadCommand(f"the commands cannot be read ({error})") from None
    if any(isinstance(command, SetUp | Timer | ExtendCalendar) for command in commands):
        raise BadCommand("only the sequencer issues set_up, timer and calendar commands")
    return commands


class Operator(Closing):
    """A line to a venue that is serving, good for one `send`."""

    def __init__(self, journal: Path) -> None:
        self._socket = socket.socket(socket.AF_UNIX)
        self._socket.settimeout(_WAIT_SECONDS)
        try:
            with chdir(journal / FOLDER):
                self._socket.connect(SOCKET_FILE)
            self.now = int.from_bytes(self._socket.recv(8, socket.MSG_WAITALL), "big")
        except OSError as error:
            self.close()
            if isinstance(error, FileNotFoundError | ConnectionError):
                raise JournalError("is not being served; start venue serve, or append with venue run") from None
            raise JournalError(f"its venue cannot be reached: {error.strerror or error}") from None

    def close(self) -> None:
        self._socket.close()

    def send(self, commands: list[Command]) -> list[Record]:
        """The venue puts its own time on each."""
        request = encode(commands)
        read_request(request)
        try:
            self._socket.sendall(request)
            self._socket.shutdown(socket.SHUT_WR)
            with self._socket.makefile("rb") as stream:
                answer: list[Record] | str = _decode_answer(stream.read())
        except (OSError, msgspec.DecodeError):
            raise JournalError("its venue gave no answer; venue log shows whether the commands went in") from None
        if isinstance(answer, str):
            raise JournalError(answer)
        return answer
