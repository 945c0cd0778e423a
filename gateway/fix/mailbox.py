"""A member's side of the conversation, which outlives connections: numbers, what was sent, and what is waiting.

A report gets its MsgSeqNum only when there is a connection to write it to. So one that waits survives a reset.
"""

from typing import Final, NamedTuple

from msgspec import Struct, msgpack

from gateway.fix.store import Store, key


class Counters(Struct, array_like=True):
    next_in: int = 1
    next_out: int = 1
    resets: int = 0
    first_waiting: int = 0
    next_waiting: int = 0
    online: bool = False
    uncounted_after: int | None = None  # later records may hold requests whose numbers a kill kept from being saved
    is_restored: bool = False  # from a backup, and the member has not logged on since


class Sent(NamedTuple):
    type: str
    body: str
    sending_time: str


_decode_counters: Final = msgpack.Decoder(Counters).decode


class Mailbox:
    def __init__(self, store: Store, member: str) -> None:
        self._store = store
        self._key = key(b"counters", member)
        self._member = member
        self._waiting = key(b"waiting", member)
        self._saved = store.get(self._key) or msgpack.encode(Counters())
        self.counters = _decode_counters(self._saved)
        self._sent = key(b"sent", member, self.counters.resets)

    def reopen(self, behind_at: int | None) -> None:
        """When the venue starts. `behind_at` is the store's last record, if the journal has later ones."""
        counters = self.counters
        if self._store.is_copy:
            counters.is_restored = True
            counters.online |= behind_at is not None  # it may have logged on while the backup was being made
        if counters.online and counters.uncounted_after is None:
            counters.uncounted_after = behind_at

    def save(self) -> None:
        value = msgpack.encode(self.counters)
        if value != self._saved:
            self._store.put(self._key, value)
            self._saved = value

    def reset(self) -> None:
        counters = self.counters
        counters.next_in = counters.next_out = 1
        counters.resets += 1
        self._sent = key(b"sent", self._member, counters.resets)
        self._store.sweep(key(b"sent", self._member), self._sent)

    def keep(self, number: int, kind: str, body: str, sending_time: str) -> None:
        self._store.put(self._sent + number.to_bytes(8, "big"), _packed(f"{sending_time} {kind} {body}"))

    def sent(self, number: int) -> Sent | None:
        """None for a message that is not worth sending again."""
        value = self._store.get(self._sent + number.to_bytes(8, "big"))
        if value is None:
            return None
        sending_time, kind, body = _unpacked(value).split(" ", 2)
        return Sent(kind, body, sending_time)

    @property
    def has_waiting(self) -> bool:
        return self.counters.first_waiting < self.counters.next_waiting

    def hold(self, kind: str, body: str) -> None:
        self._store.put(self._waiting + self.counters.next_waiting.to_bytes(8, "big"), _packed(f"{kind} {body}"))
        self.counters.next_waiting += 1

    def take_waiting(self) -> tuple[str, str]:
        place = self._waiting + self.counters.first_waiting.to_bytes(8, "big")
        kind, body = _unpacked(self._store.get(place) or b"").split(" ", 1)
        self._store.put(place, None)
        self.counters.first_waiting += 1
        return kind, body


def _packed(text: str) -> bytes:
    return text.encode("utf-8", "surrogateescape")


def _unpacked(data: bytes) -> str:
    return data.decode("utf-8", "surrogateescape")
