"""Test each of many series for one change."""

import dataclasses
from collections.abc import Mapping, Sequence
from contextlib import closing
from typing import Any

import numpy as np

from curvebreak.analysis.inputs import Seed, problem_for, root_seed, worker_count
from curvebreak.analysis.question import Question
from curvebreak.analysis.results.screening import Screening
from curvebreak.analysis.screening.budget import MOST_DRAWS, plan_stages
from curvebreak.analysis.screening.companions import Companions, names_in
from curvebreak.analysis.screening.rounds import Rounds
from curvebreak.analysis.screening.series import Plan
from curvebreak.analysis.screening.supply import Supply
from curvebreak.analysis.screening.table import results_table
from curvebreak.curves import Curves
from curvebreak.errors import CurvebreakError, number_between, one_of, several, whole_number
from curvebreak.files import PathLike
from curvebreak.ingest.many.opening import checked_reading, open_batch
from curvebreak.ingest.notes import Notes
from curvebreak.methods.registry import resolve
from curvebreak.numerics.bases import BasisOption
from curvebreak.records import Record
from curvebreak.running.draws import Simulation
from curvebreak.running.journal import open_journal, stored_settings
from curvebreak.running.progress import Progress, reporter

_KIND = "screening"


def screen(
    series: object,
    method: object = "adaptive",
    *,
    id: str | Sequence[str] | None = None,
    trend: str | None = None,
    covariates: object = None,
    reference: object = None,
    calendar: bool = True,
    at: object = None,
    aspect: str = "mean",
    scale: bool = False,
    tolerance: float | str | None = None,
    basis: BasisOption = None,
    alpha: float = 0.05,
    correction: str = "bh",
    n_resamples: int | None = None,
    rng: Seed = None,
    checkpoint: PathLike | None = None,
    workers: int | None = None,
    scheduler: object = None,
    progress: Progress = False,
    **reading: Any,
) -> Screening:
    """Find which of many series changed, with few false discoveries among them.

    A series that cannot be tested gets its error in its own row. Each series' seed comes from
    the run's seed and its name, so order, workers and scheduler change no answer.

    Args:
        series: A mapping from names to series, or an iterable of (name, series) pairs, where a
            series is anything that ``detect``, ``fold`` or ``read`` takes; a list of files, or a
            folder; a table with a column for each, or a long one with ``id``; or a gridded xarray
            or NetCDF variable.
        id: The columns of a long table, or the dimensions of a grid, that tell the series
            apart. For a grid it is every dimension but time by default.
        covariates: What ``detect`` takes, for all series alike; or a mapping from each series'
            name to its own; or names of columns in the series' tables, or of variables on its grid.
        reference: Likewise; or names of some of the series.
        at: One label for all series, or a mapping from each series' name to its own.
        alpha: The accepted share of false discoveries. Date intervals have level 1 - alpha.
        correction: "bh" (Benjamini and Hochberg) for independent or positively dependent series,
            or the stricter "by" (Benjamini and Yekutieli) for any dependence.
        n_resamples: The fewest draws for a series. By default a clearly quiet one gets 99 and
            the rest 1,999. Promising ones then get more, until more could change no discovery.
        rng: A seed or a NumPy generator. With None, a resumed run takes the checkpoint's seed.
        checkpoint: A file that keeps each finished result. The same call resumes from it.
        workers: Local cores; all by default.
        scheduler: A Dask client or a scheduler's address, to run there instead.
        progress: True for a bar on standard error, or a function to call with the tests done
            and the tests known of so far.
        **reading: Options of ``read`` and ``fold``, such as ``value=`` and ``period=``.

    The other arguments are those of ``detect``.

    Returns:
        A ``Screening``. Its ``table`` has a row for each series, and ``discoveries`` has those
        that changed.

    Raises:
        CurvebreakError: If an option or the input as a whole cannot be used, or the checkpoint
            was made with other settings or data.

    Examples:
        >>> import curvebreak as cb
        >>> found = cb.screen({"Nile": cb.nile(), "El Niño": cb.el_nino()}, rng=0, workers=1)
        >>> found.discoveries.index.tolist()
        ['Nile']
    """
    chosen, tuning = resolve(method)
    if n_resamples is not None:
        n_resamples = whole_number("n_resamples", n_resamples, 1, MOST_DRAWS)
    ids, reading, notes = several(id), checked_reading(reading), Notes()
    question = Question(
        trend=trend,
        covariates=covariates,
        reference=reference,
        calendar=calendar,
        at=at,
        aspect=aspect,
        scale=scale,
        tolerance=tolerance,
    )
    _require_answerable(question, tuning)
    beside, cores = names_in(covariates), worker_count(workers)
    seed = root_seed(stored_settings(checkpoint, _KIND).get("seed") if rng is None else rng)
    settings = {
        "method": chosen.name,
        **_question_settings(question),
        **dataclasses.asdict(tuning),
        **_basis_settings(basis),
        "alpha": (alpha := number_between("alpha", alpha, 0, 1)),
        "correction": one_of("correction", correction, ("bh", "by")),
        "n_resamples": n_resamples,
        "seed": seed,
        "id": ids or None,
        **reading,
    }
    with (
        open_batch(series, ids, reading, notes, beside) as batch,
        closing(Supply(batch.series)) as supply,
        open_journal(
            checkpoint, _KIND, settings, dataclasses.asdict(resolve(chosen.name)[1])
        ) as journal,
        reporter(progress, "Screening") as report,
    ):
        plan = Plan(tuning, basis, alpha, seed, batch.reading, beside)
        companions, is_grid = Companions(question, batch, supply), batch.layout is not None
        rounds = Rounds(supply, companions, plan, journal, cores, scheduler, report, is_grid)
        rounds.run(plan_stages(n_resamples), correction)
    if not supply.names:
        raise CurvebreakError("There are no series to screen. Check that the input is not empty.")
    rows = [rounds.rows[key] for key in supply.names]
    return Screening(
        notes=tuple(notes.done),
        warnings=(*notes.warnings, *rounds.warnings),
        settings=Record(settings),
        _table=results_table(list(supply.names.values()), batch.ids, rows, alpha, correction),
        _layout=batch.layout,
    )


def _require_answerable(question: Question, tuning: object) -> None:
    """Put the question to some noise, so that a bad option stops the run and not every series."""
    own, weather, error = 10 + np.random.default_rng(0).normal(size=(3, 120, 4))
    if question.tolerance is not None:  # which suits a plain series in any of its forms
        own, error = own[:, :1], error[:, :1]
    neighbour = Curves(own + 0.2 * error)  # one that shared nothing would be refused
    stand_ins = {"covariates": weather[:, 0], "reference": neighbour, "at": 61}
    given: dict[str, Any] = {name: stand_ins[name] for name in question.given() & stand_ins.keys()}
    if question.given():
        problem_for(
            own, tuning, None, 0.05, Simulation(0, 1), dataclasses.replace(question, **given)
        )


def _question_settings(question: Question) -> dict[str, Any]:
    """What differs from series to series is vouched for by their digests."""
    own = {"at": "given"} if isinstance(question.at, Mapping) else {}
    return dataclasses.replace(question, **own).record()  # type: ignore[arg-type]


def _basis_settings(basis: Any) -> dict[str, Any]:
    if basis is None or (isinstance(basis, str) and basis == "none"):
        return {"basis": basis}
    if not dataclasses.is_dataclass(basis) or isinstance(basis, type):
        raise CurvebreakError(
            f'basis is {basis!r}. Give Fourier(size), Cosine(size), BSpline(size), "none" or None.'
        )
    if hasattr(basis, "for_grid"):  # the command line's partial choice
        return dataclasses.asdict(basis)
    options = {f"basis_{name}": value for name, value in dataclasses.asdict(basis).items()}
    return {"basis": type(basis).__name__.lower(), **options}
