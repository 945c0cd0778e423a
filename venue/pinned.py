"""The commonest commands and events under final names.

Compiled code looks an imported name up in a dictionary at every use, but reads a `Final` straight from memory.
It reads a Struct's fields by name too, so where it wants most of them, `astuple` is several times quicker.
"""

from typing import Final

from msgspec import structs

from venue import commands, events, state

astuple: Final = structs.astuple

Submit: Final = commands.Submit
Modify: Final = commands.Modify
Cancel: Final = commands.Cancel

Accepted: Final = events.Accepted
Rejected: Final = events.Rejected
Booked: Final = events.Booked
Modified: Final = events.Modified
Cancelled: Final = events.Cancelled
Traded: Final = events.Traded

OrderState: Final = state.OrderState
