"""What the program says when it is given something wrong."""


class InputError(Exception):
    """The input or the call was wrong. Each argument is one line for the user, and the exit status is 2."""
