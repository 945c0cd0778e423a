"""Members' messages as commands. Whether a command is allowed is the rulebook's business, and none of this file's."""

from functools import lru_cache
from typing import Final, TypeVar
from unicodedata import is_normalized

from msgspec.structs import replace

from gateway.fix import tags
from gateway.fix.message import Fields
from gateway.fix.orders import Order
from gateway.fix.wire import read_date, read_time
from replay.blotter import Ticket
from venue.commands import Cross, Modify, Origin, Quote, Submit
from venue.terms import Capacity, OrderType, Prevention, Side, Validity
from venue.units import MAX_DAY, MAX_NAME_LENGTH, MAX_PRICE, MAX_QUANTITY, NEVER, price

T = TypeVar("T")

_SIDES: Final[dict[str, Side]] = {"1": "buy", "2": "sell", "5": "sell", "6": "sell"}  # 5 and 6 sell short
_TYPES: Final[dict[str, OrderType]] = {
    "1": "market", "2": "limit", "3": "stop_loss", "4": "stop_limit", "K": "market_to_limit", "P": "peg",
}  # fmt: skip
_VALIDITIES: Final[dict[str, Validity]] = {
    "0": "day", "1": "gtc", "2": "vfa", "3": "fak", "4": "fok", "6": "gtd", "7": "vfc", "B": "vfa",
}  # fmt: skip
_CAPACITIES: Final[dict[str, Capacity]] = {
    "A": "client", "I": "client", "W": "client", "G": "own", "P": "own", "R": "matched_principal",
}  # fmt: skip
_PREVENTIONS: Final[dict[str, Prevention]] = {"1": "cancel_incoming", "2": "cancel_resting", "3": "cancel_both"}

# PartyRole
_CLIENT: Final = 3
_CLEARING_FIRM: Final = 4
_EXECUTING_TRADER: Final = 12
_SPONSORING_FIRM: Final = 19
_CORRESPONDENT_BROKER: Final = 26
_INVESTMENT_DECISION_MAKER: Final = 122

_ORIGIN_TAGS: Final = frozenset(
    (tags.ACCOUNT, tags.NO_PARTY_IDS, tags.ORDER_CAPACITY, tags.ORDER_RESTRICTIONS, tags.ORDER_ORIGINATION,
     tags.NO_ORDER_ATTRIBUTES)
)  # fmt: skip
# To pass over one of these would be to trade in a way that the member did not ask for. With each, what it may say.
_INSTRUCTIONS: Final = {
    tags.EXEC_INST: ("R",),  # a primary peg
    tags.PEG_PRICE_TYPE: ("5",),  # the same
    tags.PEG_OFFSET_VALUE: ("0",),
    tags.EFFECTIVE_TIME: (),
}
_INSTRUCTION_TAGS: Final = frozenset(_INSTRUCTIONS)
_BEYOND_PLAIN: Final = _INSTRUCTION_TAGS | {
    tags.EXPIRE_DATE, tags.EXPIRE_TIME, tags.STOP_PX, tags.DISPLAY_QTY, tags.MAX_FLOOR, tags.MIN_QTY,
    tags.NO_VALUE_CHECKS, tags.SELF_MATCH_PREVENTION_INSTRUCTION,
}  # fmt: skip


class Unfit(Exception):
    """No command can say what the message does, so nothing is journaled."""

    def __init__(self, reason: str, words: str) -> None:
        super().__init__(f"{reason}: {words} (venue rule)")
        self.reason = reason


def submit(at: int, member: str, symbol: str, fields: Fields) -> Submit:
    order, amount = name(fields, tags.CL_ORD_ID), _needed(_quantity(fields, tags.ORDER_QTY), tags.ORDER_QTY)
    kind, limit = _needed(_choice(fields, tags.ORD_TYPE, _TYPES), tags.ORD_TYPE), _price(fields, tags.PRICE)
    direction, validity = _needed(side(fields), tags.SIDE), _validity(fields) or "day"
    if not fields.has_any(_BEYOND_PLAIN):
        return Submit(at, member, order, symbol, direction, amount, limit, kind, validity, origin=_origin(fields))
    _check_instructions(fields)
    return Submit(
        at, member, order, symbol, direction, amount, limit, kind, validity, *_expiry(fields),
        _price(fields, tags.STOP_PX), _peak(fields), _quantity(fields, tags.MIN_QTY) or None, _is_confirmed(fields),
        _origin(fields), None, _choice(fields, tags.SELF_MATCH_PREVENTION_INSTRUCTION, _PREVENTIONS),
    )  # fmt: skip


def modify(at: int, symbol: str | None, fields: Fields, order: Order, ticket: Ticket) -> Modify:
    """A replace states the whole order, and a command only what changes.

    The venue may itself have changed a term, as when it triggers a stop. To repeat what was asked for changes nothing.
    """
    _check_instructions(fields)
    (on, until), stop_price = _expiry(fields), _price(fields, tags.STOP_PX)
    return Modify(
        at, ticket.member, ticket.id,
        _changed(_quantity(fields, tags.ORDER_QTY), ticket.quantity),
        _changed(_price(fields, tags.PRICE), ticket.peg_limit if ticket.type == "peg" else ticket.price),
        _changed(_choice(fields, tags.ORD_TYPE, _TYPES), ticket.type, order.asked_type),
        _changed(_validity(fields), ticket.validity, order.asked_validity),
        _changed(on, ticket.expires_on),
        _changed(until, ticket.expires_at),
        # GPW Division V § 20(7): a stop that is still waiting has its price stated again.
        _changed(stop_price, order.asked_stop_price) if ticket.stop_price is None else stop_price,
        _changed(_peak(fields), ticket.peak or 0),
        _changed(_quantity(fields, tags.MIN_QTY) or None, order.asked_minimum),
        _is_confirmed(fields),
        _changed(symbol, ticket.instrument),
        _changed(side(fields), ticket.side),
        name(fields, tags.CL_ORD_ID),
    )  # fmt: skip


def cross(at: int, member: str, symbol: str, fields: Fields) -> Cross:
    legs = fields.entries(tags.NO_SIDES)
    if sorted(side(leg) or "" for leg in legs) != ["buy", "sell"]:
        raise Unfit("bad_value", "a cross has one buy side and one sell side")
    if fields.get(tags.ORD_TYPE) not in (None, "2"):
        raise Unfit("not_offered", "a cross is a limit order")
    buy, sell = legs if side(legs[0]) == "buy" else reversed(legs)
    amount = _needed(_quantity(buy, tags.ORDER_QTY), tags.ORDER_QTY)
    if _quantity(sell, tags.ORDER_QTY) != amount:
        raise Unfit("bad_value", "the two sides of a cross have the same OrderQty")
    buyer, seller = _origin(buy) or Origin(), _origin(sell) or Origin()
    shared = replace(buyer if buyer.client else seller, capacity="client", client=None)
    return Cross(
        at, member, name(buy, tags.CL_ORD_ID), name(sell, tags.CL_ORD_ID), symbol, amount,
        _needed(_price(fields, tags.PRICE), tags.PRICE), buyer.client, seller.client, _changed(shared, Origin()),
    )  # fmt: skip


def quote(at: int, member: str, symbol: str, fields: Fields) -> Quote:
    buy_order, sell_order = quote_ids(symbol)
    return Quote(
        at, member, symbol, buy_order, sell_order,
        _needed(_price(fields, tags.BID_PX), tags.BID_PX), _needed(_quantity(fields, tags.BID_SIZE), tags.BID_SIZE),
        _needed(_price(fields, tags.OFFER_PX), tags.OFFER_PX),
        _needed(_quantity(fields, tags.OFFER_SIZE), tags.OFFER_SIZE),
        _origin(fields), request=name(fields, tags.QUOTE_ID),
    )  # fmt: skip


def quote_ids(symbol: str) -> tuple[str, str]:
    """The same for every quote in an instrument, so that each replaces the last."""
    return f"{symbol[: MAX_NAME_LENGTH - 4]}/bid", f"{symbol[: MAX_NAME_LENGTH - 4]}/ask"


def name(fields: Fields, tag: int) -> str:
    """An id or a code, as a command file could hold it too."""
    text = _needed(fields.get(tag), tag)
    if len(text) > MAX_NAME_LENGTH or not text.isprintable() or text != text.strip() or not is_normalized("NFC", text):
        words = (
            f"tag {tag} takes up to {MAX_NAME_LENGTH} printable characters of composed UTF-8, with no space at an end"
        )
        raise Unfit("bad_value", words)
    return text


def side(fields: Fields) -> Side | None:
    return _choice(fields, tags.SIDE, _SIDES)


def _origin(fields: Fields) -> Origin | None:
    if not fields.has_any(_ORIGIN_TAGS):
        return None
    parties = {
        int(_needed(party.get(tags.PARTY_ROLE), tags.PARTY_ROLE)): name(party, tags.PARTY_ID)
        for party in fields.entries(tags.NO_PARTY_IDS)
    }
    makes_market = "5" in (fields.get(tags.ORDER_RESTRICTIONS) or "").split()
    provides_liquidity = any(
        (each.get(tags.ORDER_ATTRIBUTE_TYPE), each.get(tags.ORDER_ATTRIBUTE_VALUE)) == ("2", "Y")
        for each in fields.entries(tags.NO_ORDER_ATTRIBUTES)
    )
    return Origin(
        "market_maker" if makes_market else _choice(fields, tags.ORDER_CAPACITY, _CAPACITIES) or "client",
        parties.get(_CLIENT), parties.get(_INVESTMENT_DECISION_MAKER), parties.get(_EXECUTING_TRADER),
        parties.get(_CORRESPONDENT_BROKER), fields.get(tags.ORDER_ORIGINATION) == "5" or _SPONSORING_FIRM in parties,
        provides_liquidity, _SPONSORING_FIRM in parties,
        None if fields.get(tags.ACCOUNT) is None else name(fields, tags.ACCOUNT), parties.get(_CLEARING_FIRM),
    )  # fmt: skip


def _check_instructions(fields: Fields) -> None:
    for tag, allowed in _INSTRUCTIONS.items():
        if (value := fields.get(tag)) is not None and value not in allowed:
            raise Unfit("not_offered", f"{tag}={value} is not offered")


def _validity(fields: Fields) -> Validity | None:
    validity = _choice(fields, tags.TIME_IN_FORCE, _VALIDITIES)
    return "gtt" if validity == "gtd" and fields.get(tags.EXPIRE_TIME) is not None else validity


def _expiry(fields: Fields) -> tuple[int | None, int | None]:
    date, time = fields.get(tags.EXPIRE_DATE), fields.get(tags.EXPIRE_TIME)
    try:
        on, until = None if date is None else read_date(date), None if time is None else read_time(time)
        if 0 <= (on or 0) <= MAX_DAY and 0 <= (until or 0) < NEVER:
            return on, until
    except ValueError:
        pass
    raise Unfit("bad_value", "an expiry is on a day between 1970 and 2199")


def _peak(fields: Fields) -> int | None:
    return _quantity(fields, tags.MAX_FLOOR if fields.get(tags.DISPLAY_QTY) is None else tags.DISPLAY_QTY)


def _is_confirmed(fields: Fields) -> bool:
    return any(check.get(tags.VALUE_CHECK_ACTION) == "0" for check in fields.entries(tags.NO_VALUE_CHECKS))


def _quantity(fields: Fields, tag: int) -> int | None:
    text = fields.get(tag)
    if text is None:
        return None
    whole, _, fraction = text.partition(".")
    if fraction.strip("0") or not whole.isdigit() or int(whole) > MAX_QUANTITY:
        raise Unfit("bad_quantity", f"tag {tag} takes a whole number from 0 to {MAX_QUANTITY:,}")
    return int(whole)


def _price(fields: Fields, tag: int) -> int | None:
    text = fields.get(tag)
    units = None if text is None else _read_price(text)
    if text is not None and units is None:
        raise Unfit("bad_value", f"tag {tag} takes a price from 0 to 1,000,000,000, with at most 6 decimal places")
    return units


@lru_cache(maxsize=4096)
def _read_price(text: str) -> int | None:
    try:
        units = price(f"0{text.lstrip('0')}".removesuffix("."))
    except ValueError:
        return None
    return units if units <= MAX_PRICE else None


def _choice(fields: Fields, tag: int, choices: dict[str, T]) -> T | None:
    text = fields.get(tag)
    if text is not None and text not in choices:
        raise Unfit("not_offered", f"{tag}={text} is not offered")
    return None if text is None else choices[text]


def _needed(value: T | None, tag: int) -> T:
    if value is None:
        raise Unfit("field_missing", f"tag {tag} is needed")
    return value


def _changed(value: T | None, *standing: T | None) -> T | None:
    return None if value in standing else value
