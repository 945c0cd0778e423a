"""Changes to the market itself: its `members`, `instruments`, `days` and `editions` of the rules."""
