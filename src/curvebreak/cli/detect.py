"""curvebreak detect"""

import dataclasses
from typing import Any

import curvebreak as cb
from curvebreak.cli.method_options import BasisOptions, MethodOptions
from curvebreak.cli.outputs import ChangeOutputOptions
from curvebreak.cli.question import At, QuestionOptions
from curvebreak.cli.reading import File, ReadOptions, load
from curvebreak.errors import CurvebreakError


def detect(
    file: File,
    question: QuestionOptions,
    method: MethodOptions,
    basis: BasisOptions,
    reading: ReadOptions,
    output: ChangeOutputOptions,
    at: At = None,
) -> None:
    """Test whether the mean curve changed, and date the change.

    With --method all, the five tests of the mean stand side by side.

    Examples:
      curvebreak detect temperatures.csv --plot change.png
      curvebreak detect temperatures.csv --trend linear
      curvebreak detect temperatures.csv --method all
    """
    output.check(file, *question.files())
    every = method.method.lower() == "all"
    if every and output.csv:
        raise CurvebreakError("--csv lists one method's change. Name one, in place of all.")
    if every and (at or question != QuestionOptions()):
        raise CurvebreakError(
            "--method all compares the plain tests of the mean. Name one method to allow for a "
            "background, a date, an aspect or a scale."
        )
    keywords = _every_method(method) if every else method.keywords()
    curves = load(file, reading)
    if not every:
        keywords |= question.keywords(file, reading, curves) | {"at": at}
    run = cb.compare if every else cb.detect
    output.deliver(run(curves, basis=basis.for_grid(curves.grid), **keywords))


def _every_method(options: MethodOptions) -> dict[str, Any]:
    """Arguments for compare. A tuning option goes to each method that has such a setting."""
    from curvebreak.methods.registry import METHODS, OF_THE_MEAN

    tuning = options.tuning()
    methods = [
        method.settings(**{name: tuning[name] for name in tuning.keys() & vars(method.settings())})
        for method in map(METHODS.__getitem__, OF_THE_MEAN)
    ]
    untuned: dict[str, Any] = dict.fromkeys(tuning)
    keywords = dataclasses.replace(options, method=next(iter(METHODS)), **untuned).keywords()
    del keywords["method"]
    return keywords | {"methods": methods}
