"""Changes to the market itself: `members`, `instruments`, `days`, `editions`, given `prices`, `corporate` actions."""
