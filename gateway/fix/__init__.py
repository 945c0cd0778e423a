"""The live venue: FIX 5.0 SP2 over FIXT.1.1.

Bytes become messages (`wire`, `dictionary`), a `session` keeps them in order, and the `desk` turns them into
commands, unless they are `repeats`. Mass `cancels` go on over several turns. Every report is derived from a journaled
record (`reports`), and waits in its member's `mailbox`.
The `hub` runs all that in turns, and knows nothing of sockets: those are in `server` and `operators`.
"""
