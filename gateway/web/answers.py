"""What the page may ask. Each answer is made of what `replay` computes, and becomes JSON as it is."""

from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import islice
from typing import Any, Final

from msgspec.structs import replace

from gateway.web.asking import Asked, Refusal, Unknown
from gateway.web.checks import Checks
from gateway.web.reading import Reader, Source
from replay.projections.history import Wanted, histories, orders_behind
from replay.projections.orders import orders
from replay.projections.trades import trades
from replay.scope import Scope
from replay.survey import Survey
from replay.survey.chart import alert_marks, chart, extent
from replay.survey.cursor import counterpart, latest_record, record_at, telling_record
from replay.survey.differences import Difference
from replay.survey.glance import first_glance, glance
from replay.survey.moment import Place, moment
from replay.survey.search import find_trade, search
from replay.text import safe
from venue.units import date_of

Answer = dict[str, Any]

_PAGE_ROWS: Final = 200


class Viewer:
    """Answers from the surveys, each during a turn."""

    def __init__(self, source: Source, other: Source | None = None) -> None:
        self.source, self._other = source, other
        self.reader = Reader([source, other] if other else [source])
        self.checks = Checks(self.reader, source, other)

    @contextmanager
    def running(self) -> Iterator[None]:
        if self.source.days.all:
            self._other_survey(self._survey(Asked({})))  # so that it is under way before a browser asks
        self.reader.start(self.checks.run_next)
        try:
            yield
        finally:
            self.reader.stop()

    def progress(self, asked: Asked) -> Answer:
        """Asked for again and again. Whatever else is shown is out of date when `version` changes."""
        source, other, checks = self.source, self._other, self.checks
        survey = self._survey(asked) if source.days.all else None
        surveys = list(filter(None, (survey, survey and self._other_survey(survey))))
        head = source.journal.store.head.sequence
        runs = [checks.first_difference.runs, checks.differences.runs, survey and checks.alerts(survey.day).runs]
        return {
            "journal": _name(source),
            "against": other and _name(other),
            "days": [str(date_of(day)) for day in source.days.all],
            "day": survey and str(date_of(survey.day)),
            "records": head,
            "share_read": min((each.share_read for each in surveys if not each.stuck), default=1),
            "fault": source.fault or (other and other.fault and f"{_name(other)}: {other.fault}"),
            "verified": replace(checks.verified, result=checks.verified.result and checks.verified.result._asdict()),
            "difference": self._difference_to_open(),
            "version": str([runs, [(each.last, each.caught_up) for each in surveys], head]),
        }

    def day(self, asked: Asked) -> Answer:
        survey, journal = self._survey(asked), self.source.journal
        is_read, alerts = survey.share_read == 1 or survey.stuck, self.checks.alerts(survey.day)
        return {
            "glance": glance(survey) if is_read else first_glance(journal.checkpoint(survey.until)[0]),
            "alerts": replace(alerts, result=alerts.result and alerts.result[:_PAGE_ROWS]),
            "alert_counts": Counter(row.instrument for row in alerts.result or ()),
        }

    def chart(self, asked: Asked) -> Answer:
        survey = self._survey(asked)
        symbol, other = self._symbol(asked, survey), self._other_survey(survey)
        since, until = (_instant(survey, asked.time(name)) for name in ("from", "to"))
        extents = [extent(each) for each in (survey, other) if each is survey or (each and each.busy_since)]
        whole = min(each[0] for each in extents), max(each[1] for each in extents)
        window = since or whole[0], until or whole[1]
        if window[0] >= window[1]:
            raise Refusal("The chart would end before it starts; check from and to.")
        alerts = self.checks.alerts(survey.day).result or []
        return {
            "extent": [survey.seconds(at) for at in whole],
            "chart": chart(survey, symbol, *window),
            "alerts": alert_marks(survey, [row for row in alerts if row.instrument == symbol], *window),
            "other": other and chart(other, symbol, *window),
        }

    def moment(self, asked: Asked) -> Answer:
        survey = self._survey(asked)
        symbol, other, side = self._symbol(asked, survey), self._other_survey(survey), asked.text("side")
        if side not in (None, "buy", "sell"):
            raise Refusal(f"side={side} is neither buy nor sell.")
        sequence, at = self._sequence(asked), None
        if asked.text("at") == "latest":
            sequence = latest_record(survey, symbol)
        elif sequence is None:
            at = _instant(survey, asked.time("at"))
            sequence = telling_record(survey, symbol) if at is None else record_at(survey, symbol, at)
        place = Place(side, asked.text("price"), asked.text("term")) if side else None
        now = moment(survey, symbol, sequence, at, place)
        if other is None:
            return {"moment": now}
        theirs = counterpart(survey, other, symbol, sequence) if at is None else record_at(other, symbol, at)
        return {"moment": now, "other": moment(other, symbol, theirs, at, place)}

    def record(self, asked: Asked) -> Answer:
        """Where a record is best looked at."""
        if (sequence := self._sequence(asked)) is None:
            raise Refusal("Name an instrument to see at that time.")
        view, day = self.source.pictures.after(sequence), self._survey(asked).day
        symbols = [*view.instruments, *view.picture.instruments]
        if not symbols:
            raise Unknown("No instrument was listed by then.")
        return {"day": str(date_of(day)), "instrument": symbols[0], "at": sequence}

    def differences(self, _: Asked) -> Answer:
        if self._other is None:
            raise Unknown("There is nothing to compare with. Start the viewer with --against OTHER.")
        return {"first": self.checks.first_difference, "all": self.checks.differences}

    def day_scope(self, asked: Asked) -> Scope:
        survey = self._survey(asked)
        return Scope(survey.since, survey.until)

    def _survey(self, asked: Asked) -> Survey:
        """Of the day of the record that is asked for, or the day that is, or the last."""
        days = self.source.days
        if not days.all:
            raise Unknown("The journal has no commands yet.")
        if sequence := self._sequence(asked):
            at = self.source.time_of(sequence)
            return self.source.survey(days.calendar.day_at(at) if at else days.all[0])
        day = asked.day("day")
        if day is not None and not days.all[0] <= day <= days.all[-1]:
            first, last = date_of(days.all[0]), date_of(days.all[-1])
            raise Unknown(f"The journal has no day {date_of(day)}; it runs from {first} to {last}.")
        return self.source.survey((days.trading or days.all)[-1] if day is None else day)

    def _difference_to_open(self) -> Difference | None:
        """The first. One in the setting up has no moment to look at, and gives way to the first to change a fate."""
        first, whole = self.checks.first_difference.result, self.checks.differences.result
        if first is None or (first.at and first.instrument):
            return first
        return None if whole is None else whole.fateful or first

    def _other_survey(self, survey: Survey) -> Survey | None:
        return self._other.survey(survey.day) if self._other and self._other.days.all else None

    def _sequence(self, asked: Asked) -> int | None:
        if not asked.is_number("at"):
            return None
        sequence, last = asked.number("at") or 0, self.source.journal.store.head.sequence
        if not 1 <= sequence <= last:
            raise Unknown(f"There is no record {sequence}; the journal's are numbered 1 to {last}.")
        return sequence

    def _symbol(self, asked: Asked, survey: Survey) -> str:
        symbol = asked.required("instrument")
        if symbol not in survey.picture.instruments and symbol not in self.source.journal.latest.instruments:
            raise Unknown(f"The journal has no instrument {symbol}.")
        return symbol


class Searcher:
    """Answers from the journal itself. These may take long, so they do not hold up a turn."""

    def __init__(self, viewer: Viewer) -> None:
        self._viewer, self._journal = viewer, viewer.source.journal

    def search(self, asked: Asked) -> Answer:
        return {"found": search(self._journal, asked.required("search"))}

    def history(self, asked: Asked) -> Answer:
        """Of an order by its id or its number, of the two behind a trade, or of a client's."""
        journal, scope = self._journal, Scope(member=asked.text("member"), client=asked.text("client"))
        order, number, trade = asked.text("order"), asked.number("number"), asked.number("trade")
        if (order, number, trade, scope.client) == (None,) * 4:
            raise Refusal("Name an order, its number, a trade or a client.")
        row = None if trade is None else find_trade(journal, trade)
        if trade is not None and row is None:
            raise Unknown(f"The journal has no trade {trade}.")
        numbers = orders_behind(journal, trade) if trade else frozenset([] if number is None else [number])
        page = _page(histories(journal, scope, Wanted(order, numbers)), asked)
        if not page["rows"] and not page["skip"]:
            terms = {"": order, "number ": number, "of member ": scope.member, "for client ": scope.client}
            what = "".join(f" {words}{value}" for words, value in terms.items() if value is not None)
            raise Unknown(f"The journal has no order{what}.")
        return page | {"trade": row}

    def member(self, asked: Asked) -> Answer:
        code, journal = asked.required("member"), self._journal
        member = next((each for each in journal.market.members if each.code == code), None)
        if member is None:
            raise Unknown(f"The journal has no member {code}.")
        with self._viewer.reader.turn():
            scope = self._viewer.day_scope(asked)._replace(member=code)
        rows = trades(journal, scope) if asked.text("show") == "trades" else orders(journal, scope)
        return _page(rows, asked) | {"name": member.name, "lei": member.lei}


def _page(rows: Iterable[object], asked: Asked) -> Answer:
    skip = asked.number("skip") or 0
    page = list(islice(rows, skip, skip + _PAGE_ROWS + 1))
    return {"rows": page[:_PAGE_ROWS], "skip": skip, "size": _PAGE_ROWS, "more": len(page) > _PAGE_ROWS}


def _instant(survey: Survey, time_ns: int | None) -> int | None:
    return None if time_ns is None else survey.calendar.instant(survey.day, time_ns)


def _name(source: Source) -> str:
    return safe(source.path.absolute().name)
