"""The tests, and the programs that they start, run one whole build: the one that CI says it is testing."""

import os
from importlib import import_module

import pytest
from program import venue_process

# One hot module from each package.
HOT = ["venue.orderbook.matching", "journal.batch", "replay.blotter", "cli.files.fast_lines"]


def build_of(module):
    return "pure" if import_module(module).__file__.endswith(".py") else "compiled"


def test_every_hot_module_is_from_the_same_build():
    assert len(set(map(build_of, HOT))) == 1


def test_the_program_names_the_build_that_the_tests_run():
    words = {"pure": "(uncompiled)", "compiled": "(compiled with mypyc)"}
    assert words[build_of(HOT[0])] in venue_process("--version").out


@pytest.mark.skipif("VENUE_EXPECT_BUILD" not in os.environ, reason="only CI insists on a build")
def test_the_build_is_the_one_expected():
    assert build_of(HOT[0]) == os.environ["VENUE_EXPECT_BUILD"]
