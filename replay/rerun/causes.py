"""Puts each difference down to a cause.

A difference is direct when what it depends on was still alike in both versions, so that only the rules, or a
changed command, can account for it. Any other is a knock-on effect, and takes the cause of what it depends on:
the orders that it met, the phase, or else the last thing to go differently in its instrument.
"""

from collections.abc import Callable, Iterable
from itertools import zip_longest
from typing import Final

from replay.rerun.changes import named_by
from replay.rerun.in_force import InForce
from replay.rerun.outline import outline
from replay.rerun.sides import Cause, Divergence, Pair, Parting, Side
from replay.rerun.steps import same_command
from venue.commands import AdoptRulebook, Cancel, ChangeInstrument, Cross, Modify, Quote, Submit, Timer
from venue.events import Event, Expired, Modified, PhaseChanged, Rejected, Traded, TradesCancelled
from venue.state import Collars

# The causes that are not a rulebook's reason codes.
OTHER_CAUSES: Final = {
    "command_missing": "commands that one version leaves out",
    "command_differs": "commands whose terms differ",
    "priority_differs": "a modification keeps the order's priority in only one version",
    "handling_differs": "the same orders are priced, queued or kept differently",
}

HALTS: Final = ("halted", "withheld")

Story = tuple[list[Event], list[Event]]  # an order's events within one step, in each version
Fork = tuple[Event | None, Event | None]  # the first of them that differ


class Blame:
    def __init__(self, sides: tuple[Side, Side]) -> None:
        self.sides = sides
        self.latest: dict[str, Cause] = {}  # by instrument
        self.affected: dict[str, set[Pair]] = {}  # the open orders whose lives have parted
        self.of_phase: dict[str, Cause] = {}  # why the phases are out of step
        self.refused_on: dict[str, int] = {}  # the last day on which a decision or a request held in one version only
        self.cancellations: dict[str, Parting] = {}

    def assign(self, divergence: Divergence) -> list[Pair]:
        """For a step that differs, before it is applied. Returns the orders whose own events differ."""
        stories: dict[str, dict[Pair, Story]] = {}
        self._note_refusal(divergence)
        for index, (side, record) in enumerate(zip(self.sides, divergence.step, strict=True)):
            for event in record.events if record else ():
                if isinstance(event, PhaseChanged):
                    stories.setdefault(event.instrument, {})
                elif isinstance(event, TradesCancelled):
                    self.cancellations[event.instrument] = self._cancellation(divergence, event)
                for pair in side.pairs_in(event):
                    stories.setdefault(pair.instrument, {}).setdefault(pair, ([], []))[index].append(event)
        return [pair for symbol, orders in stories.items() for pair in _Case(self, divergence, symbol, orders).judge()]

    @property
    def day(self) -> int:
        return self.sides[0].picture.blotter.day

    def _note_refusal(self, divergence: Divergence) -> None:
        """Such a refusal changes no order by itself, but what it prevents will."""
        one, other = divergence.step
        if one is None or other is None or isinstance(one.command, Submit | Modify | Cancel | Cross | Quote):
            return
        for own, theirs in (one.events, other.events), (other.events, one.events):
            symbol = getattr(theirs[0], "instrument", None) if theirs else None
            if own and isinstance(own[0], Rejected) and symbol is not None and self.untouched(symbol):
                self.latest[symbol] = Cause(own[0].reason, own[0].rule)
                self.refused_on[symbol] = self.day

    def untouched(self, symbol: str) -> bool:
        return not self.affected.get(symbol) and self.refused_on.get(symbol) != self.day

    def _cancellation(self, divergence: Divergence, event: TradesCancelled) -> Parting:
        if self.untouched(event.instrument):
            return Parting(divergence, Cause(event.reason, event.rule), True)
        return Parting(divergence, self.latest[event.instrument], False)

    def release(self, pair: Pair) -> None:
        """The order can no longer make anything else differ."""
        self.affected.get(pair.instrument, set()).discard(pair)


class _Case:
    """What one step did differently in one instrument."""

    def __init__(self, blame: Blame, divergence: Divergence, symbol: str, stories: dict[Pair, Story]) -> None:
        self._blame = blame
        self._divergence = divergence
        self._step = divergence.step
        self._symbol = symbol
        self._stories = stories
        self._untouched = blame.untouched(symbol)
        self.command = divergence.record.command
        self._statuses = [side.picture.instruments.get(symbol) for side in blame.sides]
        self._moves = [self._last_move(index) for index in (0, 1)]

    def judge(self) -> list[Pair]:
        forks = {pair: fork for pair, story in self._stories.items() if (fork := _fork(story))}
        if (changed := self._changed_command()) is not None:
            forks = dict.fromkeys(filter(self._is_named, self._stories), (None, None)) | forks
        fresh = [pair for pair in forks if pair.parting is None]
        for pair in fresh:
            verdict = changed if changed and self._is_named(pair) else self._verdict(*forks[pair])
            if verdict is not None:
                self._mark(pair, verdict, True)
        cause, direct = (changed, True) if changed else self._common_cause(forks)
        for pair in fresh:
            if pair.parting is None:
                self._mark(pair, cause, direct and (self._is_named(pair) or not named_by(self.command)))
        if self.alike("phase") and not self.same_phase_after():
            self._blame.of_phase.setdefault(self._symbol, self._scheduled_move() or cause)
        elif self.same_phase_after() and self._phase_after(0) not in HALTS:  # two halts may have begun apart
            self._blame.of_phase.pop(self._symbol, None)
        return list(forks)

    def alike(self, field: str) -> bool:
        one, other = (getattr(status, field, None) for status in self._statuses)
        return one == other

    def same_phase_after(self) -> bool:
        return self._phase_after(0) == self._phase_after(1)

    def untouched(self) -> bool:
        return self._untouched and self._same_references()

    def under_other_rules(self, index: int) -> InForce | None:
        """What the other version's rulebook would allow in this version's phase, and at its reference price."""
        status, there = self._statuses[index], self._blame.sides[1 - index].picture.market.rulebook
        if status is None or status.terms.misfit(there):
            return None
        rules = InForce(there, status, self._blame.day)
        rules.take(rules.limits.around(status.reference_price), Collars())
        return rules

    def _mark(self, pair: Pair, cause: Cause, direct: bool) -> None:
        pair.parting = Parting(self._divergence, cause, direct)
        self._blame.latest[self._symbol] = cause
        self._blame.affected.setdefault(self._symbol, set()).add(pair)

    def _phase_after(self, index: int) -> str | None:
        return getattr(self._moves[index] or self._statuses[index], "phase", None)

    def _is_named(self, pair: Pair) -> bool:
        return (pair.member, pair.id) in named_by(self.command)

    def _changed_command(self) -> Cause | None:
        first, second = self._step
        if first is not None and second is not None:
            return None if same_command(first.command, second.command) else Cause("command_differs", None)
        if isinstance(self.command, Timer | AdoptRulebook | ChangeInstrument):  # what these do is down to the rules
            return None
        return Cause("command_missing", None)

    def _verdict(self, one: Event | None, other: Event | None) -> Cause | None:
        """A rule that was applied to the order in one version only, though its circumstances were the same."""
        if isinstance(one, Traded) or isinstance(other, Traded):
            return None
        if isinstance(one, Modified) and isinstance(other, Modified) and one.priority_kept != other.priority_kept:
            return Cause("priority_differs", None)
        # A rejection accounts for all that follows it, so it comes first.
        for index, event in sorted([(1, other), (0, one)], key=lambda each: not isinstance(each[1], Rejected)):
            reason = getattr(event, "reason", None)
            if event is not None and reason is not None and _CIRCUMSTANCES.get(reason, _always)(self, event, index):
                return Cause(reason, getattr(event, "rule", None))
        return None

    def _common_cause(self, forks: dict[Pair, Fork]) -> tuple[Cause, bool]:
        """For the orders that no rule singled out: the cause, and whether it arises in this step."""
        blame, symbol = self._blame, self._symbol
        move = self._lone_move()
        if symbol in blame.of_phase and (move is not None or not self.alike("phase")):
            cause = blame.of_phase[symbol]
            return cause, cause.reason == "schedule"  # nothing comes between the hours and an order that meets them
        same_collars = all(map(self.alike, ("lower_collar", "upper_collar", "dynamic")))
        if move is not None and self._same_references() and not same_collars and self._halts():
            return move, True
        for pair in [*forks, *self._stories]:
            if pair.parting is not None:
                return pair.parting.cause, False
        if move is not None and (self.untouched() or self._scheduled_move()):
            return move, True
        if (self.untouched() and self.alike("last_price")) or symbol not in blame.latest:
            return move or _first_reason(forks.values()) or Cause("handling_differs", None), True
        return blame.latest[symbol], False

    def _same_references(self) -> bool:
        dynamic = {status.dynamic.reference for status in self._statuses if status} - {None}
        return self.alike("reference_price") and len(dynamic) < 2

    def _halts(self) -> bool:
        return any(move is not None and move.phase in HALTS and move.price is not None for move in self._moves)

    def _lone_move(self) -> Cause | None:
        """The rule behind a change of phase that the other version does not make."""
        if self.same_phase_after():
            return None
        move = max(filter(None, self._moves), key=lambda move: move.phase in HALTS, default=None)
        return None if move is None else Cause(move.reason, move.rule)

    def _scheduled_move(self) -> Cause | None:
        """A timer that only one version has moves the phase whatever the book holds."""
        return self._lone_move() if None in self._step and not self._halts() else None

    def _last_move(self, index: int) -> PhaseChanged | None:
        record = self._step[index]
        moves = (event for event in reversed(record.events if record else []) if isinstance(event, PhaseChanged))
        return next((move for move in moves if move.instrument == self._symbol), None)


def _first_reason(forks: Iterable[Fork]) -> Cause | None:
    events = (event for fork in forks for event in fork if isinstance(event, Rejected | Expired))
    return next((Cause(event.reason, event.rule) for event in events), None)


def _fork(story: Story) -> Fork | None:
    for one, other in zip_longest(*map(_own_view, story), fillvalue=(None, None)):
        if one[0] != other[0]:
            return one[1], other[1]
    return None


def _own_view(events: list[Event]) -> list[tuple[object, Event | None]]:
    """Whom an order traded with, and in how many pieces, is not its own affair."""
    volumes: dict[int, int] = {}
    for event in events:
        if isinstance(event, Traded):
            volumes[event.price] = volumes.get(event.price, 0) + event.quantity
    view: list[tuple[object, Event | None]] = []
    for event in events:
        if not isinstance(event, Traded):
            view.append((outline(event, lambda _: None), event))
        elif event.price in volumes:
            view.append(((event.price, volumes.pop(event.price)), event))
    return view


# Each of these says whether a reason, given in version `index` only, is down to the rules and not to circumstances.


def _always(case: _Case, event: Event, index: int) -> bool:
    return True


def _same_phase(case: _Case, event: Event, index: int) -> bool:
    return case.alike("phase") and case.same_phase_after()


def _same_book(case: _Case, event: Event, index: int) -> bool:
    return case.untouched() and _same_phase(case, event, index)


def _same_last_price(case: _Case, event: Event, index: int) -> bool:
    return case.alike("last_price")


def _combination_allowed_there(case: _Case, event: Event, index: int) -> bool:
    order, rules = case.command, case.under_other_rules(index)
    if case.alike("phase") or rules is None or not isinstance(order, Submit):
        return case.alike("phase")
    return order.min_quantity is None and order.validity in rules.combinations.get(order.type, ())


def _price_allowed_there(case: _Case, event: Event, index: int) -> bool:
    rules = None if case.alike("reference_price") and case.alike("phase") else case.under_other_rules(index)
    return rules is None or rules.limits.check_order_limit(getattr(event, "given", None) or 0) is None


_OF_THE_PHASE: Final = """market_closed instrument_suspended day_ended date_reached auction_ended
    remainder_held order_withheld peg_outside_continuous cross_outside_continuous block_while_suspended"""
_OF_THE_BOOK: Final = """unknown_order duplicate_order not_above_filled fill_and_kill fill_or_kill min_quantity_unmet
    suspension self_trade_prevented pegged nothing_to_peg_to cross_outside_spread
    deal_unanswered no_indication correction_not_agreed no_auction_price"""
_OF_THE_LAST_PRICE: Final = "stop_not_beyond_last block_price_too_far block_before_first_trade"

# A reason that is not listed depends on nothing but the order's own terms.
_CIRCUMSTANCES: Final[dict[str, Callable[[_Case, Event, int], bool]]] = {
    "combination_not_allowed": _combination_allowed_there,
    "price_limit": _price_allowed_there,
    **dict.fromkeys(_OF_THE_PHASE.split(), _same_phase),
    **dict.fromkeys(_OF_THE_BOOK.split(), _same_book),
    **dict.fromkeys(_OF_THE_LAST_PRICE.split(), _same_last_price),
}
