"""An account answers as a dict of orders by id would."""

from random import Random

from venue.accounts import Account
from venue.book import Order


def test_an_account_agrees_with_a_dict_as_it_grows_and_empties():
    dice, account, expected = Random(1), Account(), {}
    ids = [f"{prefix}{number}" for prefix in ("", "ż", "😀" * 60) for number in range(400)]
    for number in range(12_000):
        id = "".join(dice.choice(ids))  # the same text in another object
        assert account.get(id) is expected.get(id)
        if id in expected:
            account.remove(expected.pop(id))
        elif number < 8_000:
            expected[id] = Order(number, "A", id, "X", "buy")
            account.add(expected[id])
        if number % 1_000 == 0:
            assert account.orders() == list(expected.values())
    assert len(expected) < 100
