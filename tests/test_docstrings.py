"""The examples in the docstrings of the public names."""

import doctest
import inspect

import pytest

import curvebreak as cb

EXAMPLES = [
    found
    for name in cb.__all__
    if callable(public := getattr(cb, name))
    for found in doctest.DocTestFinder().find(public, name, globs={})
    if found.examples
]


@pytest.mark.parametrize("examples", EXAMPLES, ids=lambda examples: examples.name)
def test_the_example_prints_what_it_shows(examples, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    failures = []
    doctest.DocTestRunner(verbose=False).run(examples, out=failures.append)
    assert not failures, "".join(failures)


def test_the_main_calls_say_what_they_return_and_show_it():
    names = "detect segment report compare rolling diagnose fold adjust power simulate run_study"
    for name in names.split():
        assert "Returns:" in inspect.getdoc(getattr(cb, name)), name
        assert name in [examples.name for examples in EXAMPLES]
