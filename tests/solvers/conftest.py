"""Fixtures for the tests of forced paths."""

import math

import pytest

from havenmap.solvers.capacity import packing
from havenmap.solvers.covering import trips
from havenmap.solvers.covering.cover import Cover
from havenmap.solvers.covering.questions import UNDECIDED, Answer
from havenmap.solvers.median import relaxation
from havenmap.solvers.sums.local_search import LocalSearch


@pytest.fixture
def without_local_search(monkeypatch):
    monkeypatch.setattr(
        Cover,
        "hunt",
        lambda self, *_: UNDECIDED if self.impossible or len(self.rows) else Answer.yes(self.chosen),
    )
    monkeypatch.setattr(trips._Question, "hunt", lambda *_: UNDECIDED)
    monkeypatch.setattr(LocalSearch, "run", lambda *_, **__: None)
    monkeypatch.setattr(relaxation.Medians, "descend", lambda *_: None)
    monkeypatch.setattr(packing.Packing, "settle_in", lambda _, layout: packing.Found(math.inf, layout))


@pytest.fixture
def calls_to(monkeypatch):
    """Count the calls to a function, and fail the test if there were none."""
    watched = {}

    def watching(owner, name, counts=lambda *_, **__: True):
        original, calls = getattr(owner, name), watched.setdefault(name, [])

        def counting(*arguments, **options):
            if counts(*arguments, **options):
                calls.append(name)
            return original(*arguments, **options)

        monkeypatch.setattr(owner, name, counting)

    yield watching
    assert all(watched.values()), watched.keys()
