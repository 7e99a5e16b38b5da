"""The work on one series, which may happen on another machine."""

import dataclasses
import hashlib
import json
import math
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from curvebreak.analysis.describe import describe
from curvebreak.analysis.detect import run_test
from curvebreak.analysis.doubts import edge_doubts
from curvebreak.analysis.inputs import pose, running
from curvebreak.analysis.screening.budget import Stage
from curvebreak.curves import Curves
from curvebreak.errors import CurvebreakError
from curvebreak.ingest.many.batch import Unusable, series_curves
from curvebreak.methods.protocol import Found
from curvebreak.records import plain
from curvebreak.running.draws import Simulation


@dataclass(frozen=True, slots=True)
class Row:
    """What is known of one series. Checkpoints store these fields under these names."""

    pvalue: float = math.nan
    index: int | None = None
    last_before: Any = None
    first_after: Any = None
    earliest_after: Any = None
    latest_after: Any = None
    interval_low: int | None = None
    interval_high: int | None = None
    level_shift: float | None = None
    size: float | None = None
    relative_size: float | None = None
    n_curves: int | None = None
    n_resamples: int | None = None
    seed: int | None = None
    notes: str | None = None
    warnings: str | None = None
    error: str | None = None
    digest: str | None = None


@dataclass(frozen=True)
class Plan:
    """What all series share. ``basis`` may also be an object that picks one ``for_grid``."""

    settings: Any
    basis: Any
    alpha: float
    seed: int
    reading: Mapping[str, Any]
    threads: int = 1


@dataclass(frozen=True)
class Task:
    """A series to test at a stage; with no stage, only its digest is wanted."""

    key: str
    data: Any
    stage: Stage | None


def examine(plan: Plan, task: Task) -> tuple[str, Row]:
    """The task's key and row. Whatever goes wrong with a series stays in its row."""
    curves = None
    try:
        if isinstance(task.data, Unusable):
            return task.key, Row(error=task.data.reason)
        if isinstance(task.data, Path):
            digest = _file_digest(task.data)  # far cheaper than parsing, on resuming
        else:
            curves = series_curves(task.data, plan.reading)
            digest = _curves_digest(curves)
        if task.stage is None:
            return task.key, Row(digest=digest)
        curves = curves or series_curves(task.data, plan.reading)
        row = _test(curves, plan, task.stage, series_seed(plan.seed, task.key))
        return task.key, dataclasses.replace(row, digest=digest)
    except Exception as error:
        notes, warnings = (curves.notes, curves.warnings) if curves else ((), ())
        return task.key, Row(
            error=Unusable.because(error).reason, notes=_joined(notes), warnings=_joined(warnings)
        )


def series_seed(seed: int, key: str) -> int:
    """A seed of at most 15 digits, which a spreadsheet keeps whole."""
    return int.from_bytes(hashlib.sha256(json.dumps([seed, key]).encode()).digest()[:6])


def _test(curves: Curves, plan: Plan, stage: Stage, seed: int) -> Row:
    basis = plan.basis.for_grid(curves.grid) if hasattr(plan.basis, "for_grid") else plan.basis
    simulation = Simulation(seed, stage.draws, plan.threads)
    problem = pose(curves, plan.settings, basis, plan.alpha, simulation)
    with running(problem, False):
        outcome = run_test(problem, simulation)
        pvalue = min(float(outcome.pvalue), stage.cap)
        significant = pvalue <= plan.alpha
        found = Found(outcome.index, outcome.statistic, pvalue)
        (change,), shared = describe(problem, [found], outcome.outliers, significant, outcome.steps)
    return Row(
        pvalue=pvalue,
        index=int(change.index),
        last_before=plain(change.last_before),
        first_after=plain(change.first_after),
        earliest_after=plain(change.interval_labels[0]),
        latest_after=plain(change.interval_labels[1]),
        interval_low=int(change.interval[0]),
        interval_high=int(change.interval[1]),
        level_shift=change.level_shift,
        size=change.size,
        relative_size=change.relative_size,
        n_curves=len(curves),
        n_resamples=stage.draws,
        seed=seed,
        notes=_joined(curves.notes),
        warnings=_joined((*shared["warnings"], *edge_doubts(outcome, significant))),
    )


def _joined(sentences: tuple[str, ...]) -> str | None:
    return " ".join(sentences) or None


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
    digest.update(np.ascontiguousarray(curves.values, "<f8").data)
    return digest.hexdigest()[:32]
