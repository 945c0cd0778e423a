"""What only the market-maker system has. The market maker's orders come by `Quote`, or one at a time by `Submit`."""

from venue.commands.base import CommandBase
from venue.units import Name, Text


class BuyOnly(CommandBase, frozen=True, tag="buy_only"):
    """The market maker declares that it only buys, until it next sends a sell order."""

    member: Name
    instrument: Name


class KnockOut(CommandBase, frozen=True, tag="knock_out"):
    """Suspends a structured instrument and voids its orders. Only a decision may go on accepting new ones."""

    instrument: Name
    accept_orders: bool = False
    by: Text = ""
    reason: Text = ""
