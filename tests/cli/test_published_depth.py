"""`venue book --published`."""

import pytest
from days import journal_of
from program import rows

SEVEN_BIDS = "\n".join(f"10:00 buy a{price} 1 @{price}" for price in range(91, 98))


@pytest.mark.parametrize(("rulebook", "public"), [("ats-2012", 5), ("globalconnect-wats", 7)])
def test_only_the_rulebooks_levels_are_published(tmp_path, rulebook, public):
    journal = journal_of(tmp_path / "journal", SEVEN_BIDS, rulebook)

    def prices(*options):
        return [row["price"] for row in rows("book", journal, "ACME", *options)]

    every = [f"{price}.00" for price in range(97, 90, -1)]
    assert prices() == every
    assert prices("--published") == every[:public]
    assert prices("--published", "--levels", 6) == every[: min(public, 6)]
    assert prices("--published", "--levels", 2) == every[:2]
