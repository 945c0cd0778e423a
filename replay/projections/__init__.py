"""One module a view. Each streams rows from the recorded events, with prices and times as exact text."""
