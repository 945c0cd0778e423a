"""The same commands give the same events and state in any process, whatever its surroundings and its build.

Run as a script, this file is that process: it simulates, journals what it simulated, and prints the digests.
"""

import json
import os
import shutil
import subprocess
import sys
from hashlib import sha256
from pathlib import Path

import pytest

from journal import Sequencer
from replay import Replay, verify
from replay.simulation import Run
from venue import load_rulebook, machine
from venue.codec import encode
from venue.rulebooks.loading import built_in_rulebooks

SOURCE = str(Path(__file__).parents[2])
SEED = 3
COMMANDS = 200


def journal(run, path, batch):
    """Each batch is a commit, and every tenth is made by a new sequencer, which starts from a snapshot."""
    batches = [run.script[start : start + batch] for start in range(0, len(run.script), batch)]
    for start in range(0, len(batches), 10):
        with Sequencer.open(path) if start else Sequencer.create(path, run.market) as sequencer:
            for commands in batches[start : start + 10]:
                sequencer.submit(*commands)
    with Replay(path) as replay:
        records = sha256(encode([(record.command, record.events) for record in replay.records()])).hexdigest()
    return {"records": records, "state": verify(path).state}


def digests(folder, batch):
    found = {}
    for name in built_in_rulebooks():
        run = Run(load_rulebook(name), SEED)
        simulated = {"simulation": run.play(COMMANDS).digest.hex(), "simulated state": run.venue.digest()}
        found[name] = simulated | journal(run, folder / name, batch)
    return {"digests": found, "compiled": not machine.__file__.endswith(".py")}


def in_process(folder, python=sys.executable, batch=COMMANDS, **variables):
    environment = os.environ | {"PYTHONHASHSEED": "0", "TZ": "UTC"} | variables
    done = subprocess.run(
        [python, "-P", __file__, folder, str(batch)], env=environment, capture_output=True, text=True, timeout=300
    )
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


@pytest.fixture(scope="module")
def usual(tmp_path_factory):
    return in_process(tmp_path_factory.mktemp("usual"))


def test_a_sequencer_arrives_at_the_simulated_state(usual):
    days = usual["digests"].values()
    assert [day["state"] for day in days] == [day["simulated state"] for day in days]
    assert len({day["records"] for day in days}) == len(days) > 1


@pytest.mark.parametrize(
    ("hash_seed", "zone", "batch"), [("1", "Pacific/Kiritimati", 1), ("4294967295", "America/St_Johns", 7)]
)
def test_hash_seed_time_zone_and_batch_size_change_nothing(usual, tmp_path, hash_seed, zone, batch):
    assert in_process(tmp_path, batch=batch, PYTHONHASHSEED=hash_seed, TZ=zone) == usual


def test_the_compiled_build_agrees_with_the_source(usual, tmp_path):
    if not usual["compiled"]:
        pytest.skip("the installed build is not compiled; `pip install .` compiles it")
    assert in_process(tmp_path, PYTHONPATH=SOURCE) == usual | {"compiled": False}


@pytest.mark.parametrize("version", sorted({"3.11", "3.12", "3.13"} - {"{}.{}".format(*sys.version_info)}))
def test_another_python_agrees(usual, tmp_path, version):
    python = shutil.which(f"python{version}")
    if python is None:
        pytest.skip(f"python{version} is not on the PATH")
    probe = [python, "-P", "-c", "import holidays, pytest, replay"]
    if subprocess.run(probe, env=os.environ | {"PYTHONPATH": SOURCE}, capture_output=True).returncode:
        pytest.skip(f"python{version} cannot import the project's dependencies and pytest")
    assert in_process(tmp_path, python, PYTHONPATH=SOURCE)["digests"] == usual["digests"]


if __name__ == "__main__":
    print(json.dumps(digests(Path(sys.argv[1]), int(sys.argv[2]))))
