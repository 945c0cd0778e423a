"""Trades that two members agree on outside the order book: `deals`, `indications`, `corrections`, `offers`."""
