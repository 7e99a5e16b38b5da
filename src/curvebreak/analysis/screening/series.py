"""The work on one series, which may happen on another machine."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from curvebreak.analysis.detect import conclude, run_test
from curvebreak.analysis.inputs import Problem, problem_for, running
from curvebreak.analysis.question import Question
from curvebreak.analysis.screening.budget import Stage
from curvebreak.analysis.screening.rows import (
    LAST_CORRECTED,
    MEASURED_DIGESTS,
    REVISION,
    Row,
    joined,
    reads_alike,
    row_of,
)
from curvebreak.background.joint import align
from curvebreak.curves import Curves
from curvebreak.errors import CurvebreakError
from curvebreak.ingest.many.batch import Unusable, series_curves
from curvebreak.ingest.unfolding import testable
from curvebreak.methods.protocol import Outcome, nothing_varies
from curvebreak.records import plain
from curvebreak.running.draws import Simulation

_DATA = ("covariates", "reference")


@dataclass(frozen=True)
class Plan:
    """What all series share. ``basis`` may also be an object that picks one ``for_grid``.

    Attributes:
        beside: Columns that hold covariates, and so are not the values.
    """

    settings: Any
    basis: Any
    alpha: float
    seed: int
    reading: Mapping[str, Any]
    beside: tuple[str, ...] = ()
    threads: int = 1


@dataclass(frozen=True)
class Task:
    """A series to test at a stage; with no stage, only its digest is wanted.

    Attributes:
        earlier: A checkpoint's row of another revision, whose p-value may still hold.
    """

    key: str
    data: Any
    question: Question | Unusable
    stage: Stage | None
    earlier: Row | None = None


def examine(plan: Plan, task: Task) -> tuple[str, Row]:
    """The task's key and row. Whatever goes wrong with a series stays in its row."""
    curves, data, question = None, task.data, task.question
    if isinstance(data, Unusable):
        return task.key, Row(error=data.reason)
    if isinstance(question, Unusable):
        return task.key, Row(error=question.reason)
    try:
        digest = _file_digest(data) if isinstance(data, Path) else None
        if digest and task.stage is None and question.given().keys().isdisjoint((*_DATA, "at")):
            return task.key, Row(digest=digest)  # far cheaper than parsing, on resuming
        curves = testable(series_curves(data, plan.reading, plan.beside))
        question = _settled(question, curves)
        digested = [*_companions(question), *([] if digest else [curves])]
        digest = _with_companions(digest or _curves_digest(curves), question)
        if task.stage is None:
            if task.earlier and not _can_vouch(task.earlier, digested):
                digest = task.earlier.digest  # its row stays only if it describes these curves
            return task.key, Row(digest=digest)
        basis = plan.basis.for_grid(curves.grid) if hasattr(plan.basis, "for_grid") else plan.basis
        simulation = Simulation(series_seed(plan.seed, task.key), task.stage.draws, plan.threads)
        problem = problem_for(curves, plan.settings, basis, plan.alpha, simulation, question)
        return task.key, replace(_answer(problem, task.stage, task.earlier), digest=digest)
    except Exception as error:
        notes, warnings = (curves.notes, curves.warnings) if curves else ((), ())
        return task.key, Row(
            error=Unusable.because(error).reason, notes=joined(notes), warnings=joined(warnings)
        )


def series_seed(seed: int, key: str) -> int:
    """A seed of at most 15 digits, which a spreadsheet keeps whole."""
    return int.from_bytes(hashlib.sha256(json.dumps([seed, key]).encode()).digest()[:6])


def _answer(problem: Problem, stage: Stage, earlier: Row | None) -> Row:
    with running(problem, False):
        if earlier and (row := _carried_over(problem, earlier)):
            return row
        outcome = run_test(problem, problem.simulation)
        outcome = replace(outcome, pvalue=min(float(outcome.pvalue), stage.cap))
        return replace(_described(problem, outcome), is_redone=True if earlier else None)


def _described(problem: Problem, outcome: Outcome) -> Row:
    row = row_of(conclude(problem, outcome))
    if outcome.pvalue > problem.alpha:
        return row
    return replace(row, otherwise=conclude(problem, replace(outcome, pvalue=1.0)).verdict)


def _carried_over(problem: Problem, earlier: Row) -> Row | None:
    """The stored test, described afresh; None if the method or the curves have changed since."""
    count, split = len(problem.curves), earlier.index
    is_same_test = LAST_CORRECTED.get(problem.method.name, 1) <= earlier.revision <= REVISION
    if not (is_same_test and split and earlier.n_curves == count):
        return None
    outcome = replace(nothing_varies(count, problem.settings), pvalue=earlier.pvalue, index=split)
    row = _described(problem, outcome)
    if not reads_alike(earlier, row):
        return None
    # Only the scan could tell that a split lies at the edge of its range.
    lost = (earlier.warnings or "").partition("The best split is ")[1:]
    if all(lost) and lost[0] not in (row.warnings or "") and row.verdict != "drift":
        return replace(row, warnings=" ".join(filter(None, (row.warnings, "".join(lost)))))
    return row


def _settled(question: Question, curves: Curves) -> Question:
    """The question with its covariates and neighbours read, and labelled like the curves."""

    def read(given: Any) -> Any:
        if not (isinstance(given, list) and any(isinstance(x, partial) for x in given)):
            return given
        parts = [item(curves) if isinstance(item, partial) else item for item in given]
        return [x for part in parts for x in (part if isinstance(part, list) else [part])]

    given = {option: read(getattr(question, option)) for option in _DATA}
    return replace(question, **align(curves, given)[1])


def _companions(question: Question) -> list[Curves]:
    return [each for option in _DATA for each in getattr(question, option) or ()]


def _can_vouch(earlier: Row, digested: list[Curves]) -> bool:
    """Whether a digest of another revision holds only what was measured, and no estimate."""
    holds_filling = earlier.revision < MEASURED_DIGESTS
    return not any(each.adjusted or (each.has_holes and holds_filling) for each in digested)


def _with_companions(digest: str, question: Question) -> str:
    """A checkpoint must notice other covariates, as it does other values."""
    others: list[Any] = [getattr(question, option) or () for option in _DATA]
    if not any(others) and question.at is None:
        return digest
    parts = [digest, plain(question.at), *([*map(_curves_digest, group)] for group in others)]
    return hashlib.sha256(json.dumps(parts).encode()).hexdigest()[:32]


def _file_digest(path: Path) -> str:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()[:32]
    except OSError as error:
        raise CurvebreakError(
            f"Cannot read {path}: {error.strerror or error}. Check the name; on a cluster, every "
            "worker must see the file at this path."
        ) from error


def _curves_digest(curves: Curves) -> str:
    digest = hashlib.sha256(json.dumps(plain([curves.grid, curves.labels, curves.slots])).encode())
    # Only what was measured counts, so that a better filling is not taken for other data.
    measured = (
        np.where(curves.observed, curves.values, np.nan) if curves.has_holes else curves.values
    )
    digest.update(np.ascontiguousarray(measured, "<f8").data)
    return digest.hexdigest()[:32]
