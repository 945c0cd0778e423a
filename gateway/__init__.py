"""Network doors: `fix` for members, and `web`, the read-only viewer."""
