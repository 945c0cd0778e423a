"""The page, driven in headless Chromium."""

import json
import re

import pytest
from demo_days import played
from easter import COMMANDS, make_journal, submit
from playwright.sync_api import expect
from program import rows, succeed
from viewing import chromium, find_chromium, serving

from journal import Sequencer
from venue import price
from venue.commands import Submit
from venue.events import PhaseChanged

pytestmark = pytest.mark.skipif(not find_chromium(), reason="no Chromium on PATH or in VENUE_CHROMIUM")

MARKUP = "<script>alert(1)</script><img src=x>"
expect.set_options(timeout=30_000)


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    """The demo's day, with one more order in it."""
    day, path = played("globalconnect-wats").day, tmp_path_factory.mktemp("viewer") / "demo"
    commands = list(day.commands)
    place = next(n for n in range(len(commands) // 3, len(commands)) if type(commands[n]) is Submit)
    commands.insert(place, Submit(commands[place].at, "ALFA", MARKUP, "ACME", "buy", 1, price("110")))
    with Sequencer.create(path, day.market) as sequencer:
        sequencer.append(commands, close=True)
    return path


@pytest.fixture(scope="module")
def address(demo):
    with serving(demo) as address:
        yield address


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser.new_context(viewport={"width": 1440, "height": 800})


@pytest.fixture
def page(browser):
    """No script may fail, break the content security policy, open a dialog or ask another host for anything."""
    page, faults = browser.new_page(), []
    page.on("pageerror", faults.append)
    page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
    page.on("console", lambda message: "Content Security Policy" in message.text and faults.append(message.text))
    page.on("request", lambda request: request.url.startswith("http://127.0.0.1:") or faults.append(request.url))
    yield page
    page.close()
    assert not faults


def ladder(page, part=".ours"):
    read = """(levels) => levels.map((level) => [
        level.closest(".buy") ? "buy" : "sell",
        ...[".price", ".quantity", ".orders"].map((cell) => level.querySelector(cell).textContent.replaceAll(",", "")),
    ])"""
    return list(map(tuple, page.locator(f".ladder {part} tbody tr").evaluate_all(read)))


def book(journal, symbol, at):
    levels = rows("book", journal, symbol, "--at", at, "--levels", 50)
    return [(row["side"], row["price"] or "Market", str(row["quantity"]), str(row["orders"])) for row in levels]


def search(page, words):
    page.keyboard.press("/")
    page.keyboard.type(words)
    page.keyboard.press("Enter")


def test_from_the_day_into_the_halt(page, address, demo):
    page.goto(address)
    expect(page.locator("#verified")).to_contain_text("Verified")
    summary = rows("summary", demo, "--instrument", "ELIX")[0]
    row = page.locator(".instruments tr", has_text="ELIX")
    expect(row).to_contain_text(f"{summary['high']}{summary['low']}{summary['volume']:,}")
    row.click()

    flag = page.locator("button.flag", has_text="Halted").bounding_box()
    page.mouse.move(flag["x"] - 200, flag["y"] + 150)
    page.mouse.down()
    expect(page.locator(".prices .pill")).to_have_text("Continuous")
    page.mouse.move(flag["x"] + 3, flag["y"] + 150, steps=4)  # the halt's five minutes are some eight pixels wide
    page.mouse.up()
    expect(page.locator(".prices .pill")).to_have_text("Halted")
    page.wait_for_function("() => location.search.includes('at=' + document.querySelector('input.time').value)")
    at = page.locator("input.time").input_value()
    assert ladder(page) == book(demo, "ELIX", at) != []
    status = rows("status", demo, "--instrument", "ELIX", "--at", at)[0]
    expect(page.locator(".path h2 small")).to_have_text(f"{status['top']} × {status['tov']:,}")
    expect(page.locator(".curves .scatterlayer .point")).to_have_count(1)  # the TOP

    page.reload()  # the address alone brings the same view
    expect(page.locator("input.time")).to_have_value(at)
    assert ladder(page) == book(demo, "ELIX", at)


def test_stepping_and_playing(page, address, demo):
    start = played("globalconnect-wats").with_event(PhaseChanged, instrument="ELIX", phase="halted")[0].sequence
    log = [row["sequence"] for row in rows("log", demo, "--instrument", "ELIX", "--from", start, "--at", start + 60)]
    view = page.locator(".instrument")
    page.goto(f"{address}?instrument=ELIX&at={log[0]}")
    expect(view).to_have_attribute("data-sequence", str(log[0]))
    for _ in range(4):
        page.keyboard.press("ArrowRight")
    expect(view).to_have_attribute("data-sequence", str(log[4]))
    page.keyboard.press("ArrowLeft")
    expect(page).to_have_url(re.compile(f"at={log[3]}$"))
    expect(view).to_have_attribute("data-sequence", str(log[3]))
    assert ladder(page) == book(demo, "ELIX", log[3])

    offer = page.locator(".ladder .sell td.price").nth(1)
    offer.click()
    expect(page.locator(".queue h2")).to_contain_text(f"Queue at {offer.text_content()}")

    page.get_by_label("Speed").select_option("1800")
    page.keyboard.press(" ")
    expect(page.locator("input.time")).to_have_value(re.compile("^1[3-7]:"))
    page.keyboard.press("End")
    expect(page.locator(".prices .pill")).to_have_text("Closed")


def test_an_id_that_looks_like_markup_stays_text(page, address, demo):
    page.goto(address)
    expect(page.locator(".instruments")).to_be_visible()
    search(page, MARKUP)
    expect(page.locator("h1")).to_have_text(f"ALFA/{MARKUP}")
    expect(page.locator(".story td.prose")).to_have_text(
        [row["detail"] for row in rows("history", demo, "ALFA", MARKUP)]
    )
    page.locator(".story td a").first.click()
    expect(page.locator("p.command")).to_contain_text(f"submit ALFA/{MARKUP} buy 1 ACME")
    assert page.locator("main script, main img").count() == 0

    search(page, "trade 7")
    expect(page.locator(".story")).to_have_count(2)
    search(page, "alfa")
    expect(page.locator(".member tbody tr").first).to_be_visible()
    page.goto(f"{address}?instrument={MARKUP}")
    expect(page.locator(".message p")).to_have_text(f"The journal has no instrument {MARKUP}.")


def test_it_jumps_to_the_first_difference_and_follows_a_growing_journal(page, tmp_path):
    journal, rerun = make_journal(tmp_path, COMMANDS[:7]), tmp_path / "rerun"
    succeed("rerun", journal, "--without", "C/c2", "--into", rerun)
    with serving(journal, "--against", rerun) as address:
        page.goto(address)
        expect(page.locator("input.time")).to_have_value("10:01:00.000")
        assert ladder(page) == [("sell", "102.00", "150", "2")]  # the iceberg's peak, and c2
        assert ladder(page, ".theirs") == [("sell", "102.00", "100", "1")]

        page.keyboard.press("End")
        expect(page.locator("input.time")).to_have_value("10:30:00.000")
        succeed("run", journal, "-", stdin=json.dumps(submit("10:45", "C", "late", "buy", 5, "101")) + "\n")
        expect(page.locator(".command .ours p.command")).to_contain_text("submit C/late")
        page.locator("#against").click()
        expect(page.locator(".fates")).to_contain_text("C/c2")
