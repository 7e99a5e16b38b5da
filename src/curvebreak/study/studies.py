"""Rerun the paper's simulation studies."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from contextlib import closing
from dataclasses import dataclass
from itertools import product
from typing import TYPE_CHECKING, Any, Literal

from curvebreak._stored import stable
from curvebreak._version import __version__
from curvebreak.analysis.inputs import Seed, root_seed, worker_count
from curvebreak.analysis.results.base import Result
from curvebreak.errors import CurvebreakError, one_of, whole_number
from curvebreak.files import PathLike
from curvebreak.methods.registry import METHODS
from curvebreak.records import Record, document
from curvebreak.running.engines import run_tasks
from curvebreak.running.journal import Journal, open_journal, stored_settings
from curvebreak.running.progress import Progress, reporter
from curvebreak.study.designs import ALPHA, DRAWS, STUDIES, Batch, Cell, run_batch
from curvebreak.study.summaries import size_corrected, summarise

if TYPE_CHECKING:
    import pandas as pd

_COLUMNS = ("rht", "ars", "bghk", "sn", "adaptive")
_QUICK_REPLICATIONS, _QUICK_DRAWS = 10, 199
_BATCH = 25
_NULL_FACTOR = 10  # the paper corrects with 1,000 change-free records, beside 100 with a change

_Outcomes = dict[tuple[str, str], dict[int, Any]]  # by cell name and method, then replication


@stable
@dataclass(frozen=True, eq=False, repr=False)
class Study(Result):
    """The figures of a simulation study.

    Attributes:
        name: "size", "power", "location" or "multiple".
        rows: One for each cell, method and measure, with n, p, errors ("IID" or "FAR"), setting
            (1 to 3), directions, snr, method, size_corrected, measure, value and standard_error.
            The measures are rejection_rate for size and power; mae and rmse for location; and
            true_to_estimated, estimated_to_true and found_none for multiple.
        warnings: Reasons to doubt the figures, in plain words.
        settings: Every choice made, the seed too.
    """

    name: str
    rows: tuple[Mapping[str, Any], ...]
    warnings: tuple[str, ...]
    settings: Mapping[str, Any]

    @property
    def table(self) -> "pd.DataFrame":
        """The rows as a new DataFrame."""
        import pandas as pd

        return pd.DataFrame([dict(row) for row in self.rows])

    def to_dict(self) -> dict[str, Any]:
        """The result in plain JSON types."""
        return document("study", **vars(self))


def run_study(
    name: Literal["size", "power", "location", "multiple"],
    *,
    methods: Iterable[str] | None = None,
    replications: int | None = None,
    n_resamples: int | None = None,
    quick: bool = False,
    checkpoint: PathLike | None = None,
    rng: Seed = None,
    workers: int | None = None,
    scheduler: object = None,
    progress: Progress = False,
) -> Study:
    """Rerun one of the paper's simulation studies, with every method on the same records.

    Args:
        name: False alarms ("size"), "power", the dating of one change ("location"), or the
            recovery of two ("multiple").
        methods: Names of methods; by default the paper's four and "adaptive".
        replications: Records in each cell; by default the paper's, 1,000 for size and else 100.
        n_resamples: Draws behind each p-value; by default the paper's 1,999. SN never uses
            fewer, since one set of its draws serves every record.
        quick: Lowers those two defaults to 10 and 199.
        checkpoint: A file that keeps finished work. The same call resumes from it, and gives
            the result of an unbroken run. Only the methods may differ between calls.
        rng: A seed or a NumPy generator. With None, a checkpoint supplies its own seed.
        workers: Processes; all cores by default. The answer does not depend on it.
        scheduler: A Dask client, or a scheduler's address, to run on instead.
        progress: True for a bar on standard error, or a function to call with the replications
            done and wanted.

    Returns:
        A ``Study``. Its ``table`` has a row for each cell, method and measure, with the value and
        its standard error.

    Examples:
        >>> import curvebreak as cb
        >>> study = cb.run_study("size", methods=["bghk"], replications=2, rng=0, workers=1)
        >>> set(study.table["measure"])
        {'rejection_rate'}

    References:
        Zhao, P. and Feng, L. Adaptive Ridge-Regularized Hotelling Change-Point Tests for Functional
        Data.
    """
    design, chosen = STUDIES[one_of("The study", name, STUDIES)], _checked_methods(methods)
    if replications is None:
        replications = _QUICK_REPLICATIONS if quick else design.replications
    if n_resamples is None:
        n_resamples = _QUICK_DRAWS if quick else DRAWS
    count = whole_number("replications", replications, 2, 100_000)
    draws = whole_number("n_resamples", n_resamples, round(1 / ALPHA) - 1, 1_000_000)
    seed = root_seed(stored_settings(checkpoint, "study").get("seed") if rng is None else rng)
    processes = worker_count(workers)
    settings = {"study": name, "replications": count, "n_resamples": draws, "seed": seed}

    wanted = dict.fromkeys(product(design.cells, chosen), count)
    for cell, method in product(design.cells, chosen):
        if size_corrected(name, cell, method):
            wanted[cell.without_changes(), method] = _NULL_FACTOR * count
    batches = [
        Batch(name, cell, method, range(total)[first : first + _BATCH], draws, seed)
        for (cell, method), total in wanted.items()
        for first in range(0, total, _BATCH)
    ]
    with open_journal(checkpoint, "study", settings) as journal:
        outcomes, versions = _restore(journal, checkpoint, name, chosen)
        versions |= _complete(outcomes, batches, journal, processes, scheduler, progress)

    warnings = []
    if versions != {__version__}:
        warnings.append(
            f"These figures come from curvebreak {' and '.join(sorted(versions))}, and this is "
            f"{__version__}. Start a new checkpoint to measure this version alone."
        )
    rows = tuple(_rows(name, chosen, outcomes))
    return Study(
        name, rows, tuple(warnings), Record(settings | {"methods": chosen, "alpha": ALPHA})
    )


def _checked_methods(methods: Iterable[str] | None) -> tuple[str, ...]:
    if methods is None:
        return _COLUMNS
    given = methods if isinstance(methods, Iterable) and not isinstance(methods, str) else [methods]
    names = dict.fromkeys(one_of("A method", method, METHODS) for method in given)
    if not names:
        raise CurvebreakError(f"methods is empty. Choose from: {', '.join(METHODS)}.")
    return tuple(names)


def _restore(
    journal: Journal, path: PathLike | None, study: str, methods: tuple[str, ...]
) -> tuple[_Outcomes, set[str]]:
    """What the checkpoint holds of these methods, and the versions that computed it."""
    outcomes: _Outcomes = defaultdict(dict)
    versions = set()
    fields = {"indices"} if study == "multiple" else {"pvalue", "statistic", "index"}
    for line, entry in enumerate(journal.entries(), start=2):
        match entry:
            case {
                "cell": str(cell),
                "method": str(method),
                "first": int(first),
                "version": str(version),
                "outcomes": list(found),
            } if all(isinstance(outcome, dict) and fields <= outcome.keys() for outcome in found):
                if method in methods:
                    outcomes[cell, method].update(enumerate(found, start=first))
                    versions.add(version)
            case _:
                raise CurvebreakError(
                    f"Line {line:,} of the checkpoint {path} is not a result of this study. "
                    "Delete that line to repeat its work."
                )
    return outcomes, versions


def _complete(
    outcomes: _Outcomes,
    batches: list[Batch],
    journal: Journal,
    workers: int,
    scheduler: object,
    progress: Progress,
) -> set[str]:
    """Run the batches that are missing, and return the version that did so, if any were."""
    missing = [
        batch
        for batch in batches
        if not outcomes[batch.cell.name, batch.method].keys() >= set(batch.replications)
    ]
    total = sum(len(batch.replications) for batch in batches)
    done = total - sum(len(batch.replications) for batch in missing)
    finished: Any = run_tasks(run_batch, missing, workers=workers, scheduler=scheduler)
    with reporter(progress, "Replicating") as report, closing(finished):
        for batch, found in finished:
            first = batch.replications.start
            place = {"cell": batch.cell.name, "method": batch.method, "first": first}
            journal.append(place | {"version": __version__, "outcomes": found})
            outcomes[batch.cell.name, batch.method].update(enumerate(found, start=first))
            done += len(found)
            if report:
                report(done, total)
    return {__version__} if missing else set()


def _rows(study: str, methods: tuple[str, ...], outcomes: _Outcomes) -> Iterator[Record]:
    def in_order(cell: Cell, method: str) -> list[Any]:
        return [outcome for _, outcome in sorted(outcomes[cell.name, method].items())]

    for cell, method in product(STUDIES[study].cells, methods):
        corrected = size_corrected(study, cell, method)
        null = in_order(cell.without_changes(), method) if corrected else None
        names = ("n", "p", "errors", "setting", "directions", "snr")
        place = {name: getattr(cell, name) for name in names}
        for figure in summarise(study, cell, in_order(cell, method), null):
            yield Record(place | {"method": method, "size_corrected": corrected} | figure._asdict())
