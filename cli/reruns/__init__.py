"""Why, and what if: `venue explain`, `rerun`, `diff` and `extract`."""
