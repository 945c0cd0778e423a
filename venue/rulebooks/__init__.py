"""Rulebooks are data: `schema` says what one can state, `loading` reads one, and the TOML files are the editions."""
