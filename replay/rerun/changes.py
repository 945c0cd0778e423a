"""What a rerun does differently: other rules or settings, and commands that are left out."""

from collections.abc import Callable
from typing import Any, Final, NamedTuple

from msgspec.structs import astuple, replace

from venue import Instrument, Market
from venue.commands import Cancel, Command, Cross, Modify, Quote, Submit, submitted
from venue.rulebooks.schema import Rulebook

Definition = Market | Rulebook | Instrument
Name = tuple[str, str | None]  # a member, with its id for an order

_ORDER_COMMANDS: Final = (Submit, Modify, Cancel)  # nearly all of a day, and none holds a definition


class Changes(NamedTuple):
    """`edit` is given each market, rulebook and instrument that a command defines, and returns the one to use."""

    edit: Callable[[Any], Any] = lambda definition: definition
    without: frozenset[Name] = frozenset()  # None in place of an id is all of the member's commands

    def applied_to(self, command: Command) -> Command | None:
        """None if the command is left out."""
        if self.without and any(
            (member, None) in self.without or (member, order) in self.without for member, order in named_by(command)
        ):
            return None
        if isinstance(command, _ORDER_COMMANDS):
            return command
        return replace(command, **{name: self.edited(value) for name, value in definitions_in(command).items()})

    def edited(self, definition: Any) -> Any:
        if isinstance(definition, Market):
            instruments = tuple(map(self.edit, definition.instruments))
            definition = replace(definition, rulebook=self.edit(definition.rulebook), instruments=instruments)
        return self.edit(definition)


def definitions_in(command: Command) -> dict[str, Definition]:
    fields = zip(command.__struct_fields__, astuple(command), strict=True)
    return {name: value for name, value in fields if isinstance(value, Definition)}


def named_by(command: Command) -> list[Name]:
    """The member that a command speaks for or about, with each of its orders that the command names."""
    member = getattr(command, "member", None)
    if member is None:
        return []
    return [(member, leg.order) for leg in submitted(command)] or [(member, getattr(command, "order", None))]


def without_origin(command: Command) -> Command:
    """The MiFID fields seldom bear on what happens, and they crowd out the terms that do."""
    return replace(command, origin=None) if isinstance(command, Submit | Cross | Quote) else command
