"""Reading a journal: `Replay` gives its records and the market at any moment, and `verify` checks it."""

from replay.picture import Picture
from replay.reader import Replay
from replay.verify import Divergence, Verified, verify

__all__ = ["Divergence", "Picture", "Replay", "Verified", "verify"]
