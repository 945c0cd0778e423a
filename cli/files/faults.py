"""What is wrong with a file, and how that is put to a person."""

from collections.abc import Iterable
from typing import Final, NamedTuple

from cli.errors import InputError

MAX_FAULTS: Final = 20
_MAX_SHOWN: Final = 40
_MAX_CAUSE: Final = 400

FieldPath = tuple[str | int, ...]


class Fault(NamedTuple):
    cause: str
    path: FieldPath = ()
    line: int | None = None
    option: str = ""  # the command-line option that settles it

    def text(self, file_name: str) -> str:
        field = "".join(f"[{step}]" if isinstance(step, int) else f".{_cut(step, _MAX_SHOWN)}" for step in self.path)
        line = "" if self.line is None else f", line {self.line}"
        cause = _cut(self.cause, _MAX_CAUSE) + (f", or give {self.option}" if self.option else "")
        return printable(f"{file_name}{line}{field and ', field '}{field[1:]}: {cause}")


class Refusal(ValueError):
    """For faults that are several, or have a place or an option. A plain ValueError serves for a bare cause."""

    def __init__(self, *faults: Fault) -> None:
        super().__init__(faults[0].cause)
        self.faults = faults[: MAX_FAULTS + 1]


def faults_of(error: ValueError, *within: str | int, line: int | None = None) -> list[Fault]:
    """The faults behind `error`, placed inside the field `within` and, unless they know better, on `line`."""
    faults = error.faults if isinstance(error, Refusal) else (Fault(str(error)),)
    return [fault._replace(path=within + fault.path, line=fault.line or line) for fault in faults]


def input_error(file_name: str, faults: list[Fault]) -> InputError:
    lines = [fault.text(file_name) for fault in faults[:MAX_FAULTS]]
    if len(faults) > MAX_FAULTS:
        lines.append(Fault(f"stopped after {MAX_FAULTS} errors; there are more").text(file_name))
    return InputError(*lines)


def shown(value: object) -> str:
    """A user's value, short enough to quote."""
    match value:
        case str():
            return f"'{printable(_cut(value, _MAX_SHOWN))}'"
        case bool():
            return str(value).lower()
        case int() if value.bit_length() > 128:  # Python refuses to print the largest
            return "a huge number"
        case list():
            return "a list"
        case dict():
            return "a table"
        case None:
            return "null"
    return _cut(str(value), _MAX_SHOWN)


def printable(text: str) -> str:
    return "".join(character if character.isprintable() else ascii(character)[1:-1] for character in text)


def suggestion(word: str, choices: Iterable[str]) -> str:
    """A clause that names the choice which `word` most looks like, or nothing."""
    from difflib import get_close_matches  # only a faulty file pays for the import

    by_lower_case = {choice.lower(): choice for choice in choices}
    matches = get_close_matches(word[:_MAX_SHOWN].strip().lower(), by_lower_case, n=1, cutoff=0.7)
    return f" (did you mean {by_lower_case[matches[0]]}?)" if matches else ""


def _cut(text: str, length: int) -> str:
    return text if len(text) <= length else f"{text[:length]}..."
