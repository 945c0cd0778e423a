"""The `venue` program. It reads people's files and prints results; no rule lives here."""
