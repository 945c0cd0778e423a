"""The MIC, LEIs and ISINs that regulatory records need, wherever they can be found."""

import re
from typing import Final

from replay.exports.job import ExportError
from replay.scope import Scope
from venue import Market

_FORMS: Final = {"mic": "[A-Z0-9]{4}", "lei": "[A-Z0-9]{18}[0-9]{2}", "isin": "[A-Z]{2}[A-Z0-9]{9}[0-9]"}
_MAX_NAMED: Final = 12


class Codes:
    """The code in force at the time comes first, then the journal's latest, and then that of the market file."""

    def __init__(self, latest: Market, given: Market | None, scope: Scope, needs_leis: bool = True) -> None:
        self._latest = latest
        self._members = latest.members if needs_leis else ()
        self._scope = scope
        self._known: dict[tuple[str, str], str] = {}
        for market in (latest,) if given is None else (latest, given):
            self._learn("mic", {"": market.mic})
            self._learn("lei", {each.code: each.lei for each in market.members})
            self._learn("isin", {each.symbol: each.isin for each in market.instruments})

    def mic(self) -> str:
        return self._find("mic", "", None)

    def lei(self, member: str, in_force: str | None) -> str:
        return self._find("lei", member, in_force)

    def isin(self, symbol: str, in_force: str | None) -> str:
        return self._find("isin", symbol, in_force)

    def _learn(self, kind: str, codes: dict[str, str | None]) -> None:
        for name, code in codes.items():
            if code is not None and re.fullmatch(_FORMS[kind], code):
                self._known.setdefault((kind, name), code)

    def _find(self, kind: str, name: str, in_force: str | None) -> str:
        if in_force is not None and re.fullmatch(_FORMS[kind], in_force):
            return in_force
        if (kind, name) not in self._known:
            raise self._lacking()
        return self._known[kind, name]

    def _lacking(self) -> ExportError:
        """Names all that may be needed, so that one correction is enough."""
        scope, known = self._scope, self._known
        members = [each.code for each in self._members if scope.member in (None, each.code)]
        symbols = [each.symbol for each in self._latest.instruments if scope.instrument in (None, each.symbol)]
        lines = ["the market has no MIC"] if ("mic", "") not in known else []
        for kind, whose, every in (("lei", "member", members), ("isin", "instrument", symbols)):
            if names := [name for name in every if (kind, name) not in known]:
                more = f" and {len(names) - _MAX_NAMED:,} more" * (len(names) > _MAX_NAMED)
                plural = "s" * (len(names) > 1)
                lines.append(f"no {kind.upper()} for the {whose}{plural} {', '.join(names[:_MAX_NAMED])}{more}")
        return ExportError(
            *lines,
            "The export needs these codes. Add them to a copy of the market file: mic at the top,",
            "lei for a member and isin for an instrument. Then export with --market FILE; the journal stays as it is.",
        )
