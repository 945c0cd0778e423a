import pytest
from fix_members import Rig, create


@pytest.fixture
def path(tmp_path):
    return create(tmp_path / "journal")


@pytest.fixture
def rig(path):
    """GlobalConnect at 10:00, in continuous trading, with members A, B and C."""
    with Rig(path) as rig:
        yield rig
