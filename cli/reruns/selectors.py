"""The options that choose one event of a journal, for `explain` and `extract`."""

from typing import Annotated, get_args

from typer import Option

from cli.errors import InputError
from cli.files.faults import suggestion
from cli.options import select
from replay import Replay
from replay.explain import Chosen, Selector, choose
from replay.explain.selection import candidates, kind_of
from venue.events import Event

TradeOption = Annotated[int | None, Option("--trade", metavar="N", min=1, help="This trade.")]
RecordOption = Annotated[
    str | None, Option("--at", metavar="WHEN", help="The record with this sequence number, or the last by this time.")
]
OrderOption = Annotated[
    str | None, Option("--order", metavar="MEMBER/ORDER", help="What decided this order's fate, or its --event.")
]
EventOption = Annotated[
    str | None, Option("--event", metavar="TAG", help="Only this kind of event, such as rejected, expired or halt.")
]
AuctionOption = Annotated[
    str | None, Option("--auction", metavar="SYMBOL", help="Its last auction, or with --at its TOP as it stood then.")
]

_TAGS = ["halt", *(str(kind.__struct_config__.tag) for kind in get_args(Event))]


def selector_for(
    journal: Replay, trade: int | None, at: str | None, order: str | None, event: str | None, auction: str | None,
    day: str | None, instrument: str | None,
) -> Selector:  # fmt: skip
    if event is not None and event not in _TAGS:
        raise InputError(
            f"--event {event}: no such event{suggestion(event, _TAGS) or '; it is one of ' + ', '.join(_TAGS)}"
        )
    scope = select(journal, at, day, auction or instrument)
    return Selector(
        scope, trade, None if order is None else order_named(journal, order), auction, event, at is not None
    )


def order_named(journal: Replay, text: str) -> tuple[str, str]:
    """A member's code may have a slash in it too."""
    member, _, order = text.partition("/")
    for code in sorted((each.code for each in journal.market.members), key=len):
        if text.startswith(f"{code}/"):
            return code, text[len(code) + 1 :]
    if not (member and order):
        raise InputError(f"--order {text}: expected MEMBER/ORDER, the member's code and its own id for the order")
    return member, order


def chosen_by(journal: Replay, selector: Selector) -> Chosen:
    chosen = choose(journal, selector)
    if chosen is not None:
        return chosen
    kinds = dict.fromkeys(kind_of(each.event) for each in candidates(journal, selector._replace(event=None)))
    hint = f"; the events there are {', '.join(kinds)}" if kinds else ""
    raise InputError(f"the journal has no {_wanted(selector)}{hint}")


def _wanted(selector: Selector) -> str:
    scope = selector.scope
    words = [f"{selector.event} event" if selector.event else "auction or TOP" if selector.auction else "event"]
    if selector.trade is not None:
        words = [f"trade {selector.trade}"] if selector.event is None else [*words, f"for trade {selector.trade}"]
    words += [f"of order {'/'.join(selector.order)}"] if selector.order else []
    words += [f"in {scope.instrument}"] if scope.instrument else []
    if scope.sequence is not None:
        words.append(f"{'by' if selector.auction else 'in'} record {scope.sequence}")
    elif selector.as_of or scope.since:
        words.append("by then" if selector.as_of else "on that day")
    return " ".join(words)
