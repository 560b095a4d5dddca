"""For the tests and the docstrings' examples alike."""

import sys

import pytest


@pytest.fixture(autouse=True)
def _closed_figures():
    """pyplot warns once twenty figures are open."""
    yield
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        pyplot.close("all")
