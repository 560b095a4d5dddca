import json
import os
from dataclasses import dataclass
from pathlib import Path

import hypothesis
import pytest

import ddopt
from ddopt.cli import main

os.environ["MPLBACKEND"] = "Agg"
hypothesis.settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=60, database=None
)
hypothesis.settings.load_profile("seeded")


@pytest.fixture(scope="session")
def root():
    return Path(__file__).parent.parent


@pytest.fixture(scope="session")
def mse4():
    return ddopt.design("mse:4", rate=0.9531, variable_degree=11)


@pytest.fixture(scope="session")
def small_code(mse4):
    return ddopt.build(mse4, 10_000, seed=1, iterations=200)


@pytest.fixture(scope="session")
def scratch(tmp_path_factory):
    """A folder that Hypothesis examples may share."""
    return tmp_path_factory.mktemp("scratch")


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Run a command line in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(line, *more):
        with pytest.raises(SystemExit) as stopped:
            main([*line.split(), *map(str, more)])
        return Outcome(stopped.value.code or 0, *capsys.readouterr())

    return run
