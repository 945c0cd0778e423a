from zoneinfo import ZoneInfo

import pytest

from cli.errors import InputError
from cli.files.commands import CommandFile, ReadOptions


class Files:
    """Writes a command file and reads it back, in Warsaw."""

    def __init__(self, folder):
        self.path = folder / "orders"

    def open(self, content, **options):
        self.path.write_bytes(content.encode() if isinstance(content, str) else content)
        return CommandFile(self.path.relative_to(self.path.parent), ZoneInfo("Europe/Warsaw"), ReadOptions(**options))

    def read(self, content, **options):
        return list(self.open(content, **options))

    def notices(self, content, **options):
        file = self.open(content, **options)
        list(file)
        return file.notices

    def errors(self, content, **options):
        with pytest.raises(InputError) as caught:
            self.read(content, **options)
        return list(caught.value.args)

    def error(self, content, **options):
        (line,) = self.errors(content, **options)
        return line


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return Files(tmp_path)
