"""The day's set pieces. Each asks the rulebook whether it can be played, and points out only what did happen."""
