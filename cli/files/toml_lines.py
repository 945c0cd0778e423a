"""Finds the line of a field in TOML that is known to be valid, since tomllib keeps no positions."""

import re
from collections.abc import Iterator
from typing import Final

from cli.files.faults import FieldPath
from cli.files.words import spelling

_TOKEN: Final = re.compile(
    r'''"""(?:[^"\\]|\\.|"(?!""))*+"{3,5}|"(?:[^"\\]|\\.)*+"'''
    r"""|'''.*?'{3,5}|'[^']*'|#[^\n]*|[][{}=,.\n]|[^][{}=,.\s"'#]+""",
    re.DOTALL,
)


class TomlLines:
    def __init__(self, text: str) -> None:
        self._lines: dict[FieldPath, int] = {}
        self._lengths: dict[FieldPath, int] = {}  # of each array of tables, so far
        self._line = 1
        self._tokens = self._scan(text)
        table: FieldPath = ()
        for token in self._tokens:
            if token == "[":
                table = self._header()
            elif token not in ("\n", "]"):
                self._pair(table, token)

    def line_of(self, path: FieldPath) -> int | None:
        """The field's line or, if it is not written, that of the nearest table around it."""
        found: FieldPath = ()
        for step in path:
            inner = (*found, spelling(step) if isinstance(step, str) else step)
            if inner in self._lines:
                found = inner
            elif step != 0:  # one item needs no brackets
                break
        return self._lines.get(found)

    def _scan(self, text: str) -> Iterator[str]:
        for match in _TOKEN.finditer(text):
            if not match[0].startswith("#"):
                yield match[0]
            self._line += match[0].count("\n")

    def _note(self, path: FieldPath, step: str | int) -> FieldPath:
        path = (*path, spelling(step.strip("\"'")) if isinstance(step, str) else step)
        self._lines.setdefault(path, self._line)
        return path

    def _header(self) -> FieldPath:
        path: FieldPath = ()
        is_array = False
        while (token := next(self._tokens)) != "]":
            if token == "[":
                is_array = True
            elif token != ".":
                path = self._note(path, token)
            elif path in self._lengths:
                path = (*path, self._lengths[path] - 1)
        if is_array:
            self._lengths[path] = self._lengths.get(path, 0) + 1
            return self._note(path, self._lengths[path] - 1)
        return path

    def _pair(self, path: FieldPath, token: str) -> str:
        """Read `key = value` from its first token, and return the token that ends it."""
        while token != "=":
            path = path if token == "." else self._note(path, token)
            token = next(self._tokens)
        return self._value(path, next(self._tokens))

    def _value(self, path: FieldPath, token: str) -> str:
        if token in ("[", "{"):
            is_array, index = token == "[", 0
            token = next(self._tokens)
            while token not in ("]", "}"):
                if token in (",", "\n"):
                    token = next(self._tokens)
                else:
                    token = self._value(self._note(path, index), token) if is_array else self._pair(path, token)
                    index += 1
            token = next(self._tokens, "\n")
        while token not in (",", "]", "}", "\n"):
            token = next(self._tokens, "\n")
        return token
