from pathlib import Path

import pytest
from lxml import etree

SCHEMA = Path(__file__).parents[4] / "shared" / "reference" / "auth.113.001.01.xsd"


@pytest.fixture(scope="session")
def valid():
    """Parses a report, and fails unless it fits ISO 20022's schema."""
    if not SCHEMA.exists():
        pytest.skip(f"ISO 20022's schema is not ours to include; put it at {SCHEMA}")
    schema = etree.XMLSchema(etree.parse(SCHEMA))

    def parse(path):
        report = etree.parse(path)
        schema.assertValid(report)
        return report

    return parse
