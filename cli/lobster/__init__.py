"""Turns a LOBSTER message file, which records what happened on Nasdaq, into commands that make it happen again.

The file is read once (`reading`) and gone through twice: `survey` learns what only later rows reveal, and `recipe`
then decides each command, keeping a `book` of the orders that it has sent and writing them through `script`.
"""
