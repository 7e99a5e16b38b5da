"""Find and take out the breaks of every station in a network."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from functools import partial
from itertools import islice
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from curvebreak.analysis.homogenizing.answer import Inputs, answer
from curvebreak.analysis.homogenizing.events import listed_events, placed_events
from curvebreak.analysis.homogenizing.station import event_step
from curvebreak.analysis.homogenizing.timeline import step_means, timeline_of, with_calendar
from curvebreak.analysis.inputs import Seed, root_seed, worker_count
from curvebreak.analysis.results.homogenization import Homogenization
from curvebreak.analysis.results.measured import CORRECTIONS, choose_correction
from curvebreak.analysis.screening.series import series_seed
from curvebreak.analysis.screening.supply import Supply
from curvebreak.curves import Curves
from curvebreak.errors import CurvebreakError, number_between, one_of, several
from curvebreak.ingest.many.batch import Unusable, series_curves
from curvebreak.ingest.many.opening import checked_reading, open_batch
from curvebreak.ingest.notes import Notes
from curvebreak.network.evidence import judge
from curvebreak.network.fit import Runner, fit_network
from curvebreak.running.engines import run_tasks
from curvebreak.running.progress import Progress, reporter

_BATCH = 8  # stations in a task for Dask
_PASSES = 7  # over the stations, as a rule


def homogenize(
    stations: object,
    *,
    events: object = None,
    correction: str = "auto",
    id: str | Sequence[str] | None = None,
    alpha: float = 0.05,
    rng: Seed = None,
    workers: int | None = None,
    scheduler: object = None,
    progress: Progress = False,
    **reading: Any,
) -> Homogenization:
    """Find each station's own breaks by comparing it with its neighbours, and take them out.

    Each station is the regional weather, plus its own steps, plus noise. A change that all the
    stations share is taken for weather, and stays. See docs/homogenizing.md.

    Args:
        stations: Whatever ``screen`` takes: a mapping from names to series, files, a folder, a
            wide table, a long one with ``id``, or NetCDF. They may have holes and unequal spans.
        events: Dates from the stations' histories, which are tested with no penalty for a search:
            a mapping from names to dates, or a table or CSV file with ``station`` and ``date``.
        correction: "shift", "ratio", or "auto", which takes a ratio for amounts such as rain.
        id: The columns of a long table, or the dimensions, that tell the stations apart.
        alpha: Intervals have level 1 - alpha.
        rng: A seed or a NumPy generator. It affects only the p-values.
        workers: Local cores; all by default.
        scheduler: A Dask client or a scheduler's address, to search there instead.
        progress: True for a bar on standard error, or a function to call with the work done
            and wanted.
        **reading: Options of ``read``, such as ``value=``.

    Returns:
        The table of ``breaks``, each station's trends in ``stations``, and ``corrected()``.

    Raises:
        CurvebreakError: If an option cannot be used, or fewer than two stations can be read.

    Examples:
        >>> import numpy as np
        >>> import curvebreak as cb
        >>> rng = np.random.default_rng(0)
        >>> values = rng.normal(size=(50, 12)) + rng.normal(0, 0.2, (4, 50, 12))
        >>> values[0, 30:] += 2
        >>> years = range(1950, 2000)
        >>> stations = {k: cb.Curves(v, labels=years) for k, v in zip("ABCD", values)}
        >>> cb.homogenize(stations, rng=0).breaks[["station", "date"]]
          station       date
        0       A 1980-01-01

    References:
        Caussinus and Mestre (2004), Detection and correction of artificial shifts in climate
        series. Applied Statistics 53, 405-425.
    """
    alpha, seed, cores = number_between("alpha", alpha, 0, 1), root_seed(rng), worker_count(workers)
    one_of("correction", correction, CORRECTIONS)
    ids, reading, notes = several(id), checked_reading(reading, "homogenize"), Notes()
    known = listed_events(events)
    names, read, errors = _read(stations, ids, reading, notes)
    # Their order must not break a tie.
    keys, dated = sorted(read), {key: with_calendar(curves) for key, curves in read.items()}
    timeline = timeline_of(dated)
    history = placed_events(known, names, timeline)
    kind = _kind(read, correction)
    placed = {key: timeline.place(dated[key]) for key in keys}
    values = np.array([step_means(placed[key], timeline) for key in keys])
    if kind == "ratio":
        values = np.log(np.where(values > 0, values, np.nan))
    documented = {
        row: [step for step in map(event_step, history[key]) if 0 < step < timeline.count]
        for row, key in enumerate(keys)
    }
    with _runner(cores, scheduler, progress, len(keys)) as run:
        fit = fit_network(values, timeline.seasons, documented, run)
        breaks = judge(fit, alpha, [series_seed(seed, key) for key in keys], run)
    settings = {"correction": correction, "alpha": alpha, "seed": seed, "id": ids or None}
    inputs = Inputs(names, keys, dated, placed, errors, history, timeline, notes)
    return answer(inputs, fit, breaks, kind, settings | reading)


def _read(
    stations: object, ids: tuple[Any, ...], reading: Mapping[str, Any], notes: Notes
) -> tuple[dict[str, Any], dict[str, Curves], dict[str, str]]:
    """The names, the curves, and the errors of those that have none, each by the name as text."""
    read, errors = {}, {}
    with (
        open_batch(stations, ids, reading, notes) as batch,
        closing(Supply(batch.series)) as supply,
    ):
        for key, data in supply:
            try:
                read[key] = _curves(data, batch.reading)
            except CurvebreakError as error:
                errors[key] = str(error)
    if len(read) < 2:
        why = [f" Station {key!r} says: {error}" for key, error in errors.items()]
        raise CurvebreakError(
            f"A network needs at least two stations, and {len(read)} could be read."
            + (why[0] if why else " For a single record, use segment.")
        )
    return supply.names, read, errors


def _curves(data: Any, reading: Mapping[str, Any]) -> Curves:
    if isinstance(data, Unusable):
        raise CurvebreakError(data.reason)
    gaps = {"gaps": reading.get("gaps", "keep")}
    has_holes = isinstance(data, np.ndarray) and data.dtype.kind == "f" and np.isnan(data).any()
    curves = series_curves(data, {**reading, **gaps} if has_holes else reading, **gaps)
    if curves.variables:
        raise CurvebreakError("It has several variables. Name one with --value.")
    return curves


def _kind(stations: Mapping[str, Curves], asked: str) -> str:
    """One kind for all, since the stations are compared on one scale."""
    if any(curves.transform for curves in stations.values()) and asked == "shift":
        raise CurvebreakError('Logarithms are corrected by ratio. Leave out --log, or "shift".')
    votes = [choose_correction(curves, asked) for curves in stations.values()]
    if votes.count("ratio") <= len(votes) / 2:
        return "shift"
    for key, curves in stations.items():
        try:
            choose_correction(curves, "ratio")
        except CurvebreakError as error:
            raise CurvebreakError(
                f"Station {key!r}: {error} Or pass --na if it is a code."
            ) from None
    return "ratio"


@contextmanager
def _runner(cores: int, scheduler: object, progress: Progress, count: int) -> Iterator[Runner]:
    """Threads suffice on one machine, since the search is mostly a kernel without the GIL."""
    done, pool = 0, ThreadPoolExecutor(cores)

    def run(function: Callable[[Any], Any], tasks: Iterable[Any]) -> Iterator[Any]:
        nonlocal done
        local = pool.map if cores > 1 else map
        for found in (local if scheduler is None else partial(_on_dask, scheduler))(
            function, tasks
        ):
            done += 1
            if report:
                report(done, max(done, _PASSES * count))
            yield found

    with reporter(progress, "Homogenising") as report, threadpool_limits(1, "blas"):
        try:
            yield run
        finally:
            pool.shutdown(cancel_futures=True)


def _on_dask(scheduler: object, function: Callable[[Any], Any], tasks: Iterable[Any]) -> list[Any]:
    waiting = iter(tasks)
    batches = enumerate(iter(lambda: list(islice(waiting, _BATCH)), []))
    done = dict(run_tasks(partial(_batch, function), batches, workers=1, scheduler=scheduler))
    return [found for number in sorted(done) for found in done[number]]


def _batch(function: Callable[[Any], Any], task: tuple[int, list[Any]]) -> tuple[int, list[Any]]:
    return task[0], [function(each) for each in task[1]]
