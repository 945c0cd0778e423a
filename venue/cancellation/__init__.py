"""Cancelling the trades of an erroneous order: `tape` keeps what can be cancelled, `procedure` decides."""
