"""Trades that two members agree on outside the order book: `deals`, `indications` of interest, `corrections`."""
