"""What the program says when an optional library is not installed."""

from cli.errors import InputError


def missing_extra(feature: str, missing: str | None, extra: str) -> InputError:
    """The advice names the checkout, since `venue` on PyPI is not this project."""
    return InputError(f"{feature} needs {missing}; in venue's checkout, run: pip install '.[{extra}]'")
