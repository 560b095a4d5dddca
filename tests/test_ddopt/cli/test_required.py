"""A command that lacks what it needs names it, under every version of Typer that we allow."""

import pytest


@pytest.mark.parametrize("line", ["validate", "build", "compress", "ldpc analyze", "ldpc simulate"])
def test_a_missing_argument_is_named(cli, line):
    outcome = cli(line)
    assert outcome.status == 2
    assert "Missing argument" in outcome.err
