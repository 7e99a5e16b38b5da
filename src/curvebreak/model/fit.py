"""Fit the outliers, the path and the noise together."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import replace
from functools import reduce
from itertools import compress

import numpy as np

from curvebreak.arrays import Floats
from curvebreak.model.blocks import block_size
from curvebreak.model.fitted import Model
from curvebreak.model.known import Known
from curvebreak.model.nearby import Witness, around
from curvebreak.model.paths import SHORTEST, Family, Path
from curvebreak.model.posterior import DRIFTS, Posterior, posterior_of
from curvebreak.model.search import MOST_DATES
from curvebreak.model.steps import far_from, plain_steps
from curvebreak.noise.model import NoiseSource
from curvebreak.noise.outliers import outlier_rows, without
from curvebreak.noise.spectra import Memory
from curvebreak.noise.variance_profile import variance_profile
from curvebreak.numerics import cusum
from curvebreak.numerics.components import fewest_coordinates
from curvebreak.numerics.regressors import Regressors

_LOUD = 4  # times the usual variance
_Fits = list[tuple[Floats, Known, object, Model]]
_SHARED: ContextVar[_Fits | None] = ContextVar("shared fits", default=None)


@contextmanager
def sharing_fits() -> Iterator[None]:
    """For several analyses of one record. Those that would fit the same model fit it once."""
    token = _SHARED.set([])
    try:
        yield
    finally:
        _SHARED.reset(token)


def fit_model(
    scores: Floats, known: Known, memory: Memory = "short", run: int = 5, bends: bool = False
) -> Model:
    """Fewer than ``run`` stray rows together are outliers, and no segment.

    With ``bends`` the paths are broken lines, and ``known`` must hold the unbroken one.
    """
    options, fits = (memory, run, bends), _SHARED.get()
    for earlier, given, asked, model in fits or ():
        if asked == options and known.agrees_with(given) and np.array_equal(scores, earlier):
            return model
    model = _fit_with_outliers(scores, known, *options)
    if fits is not None:
        fits.append((scores, known, options, model))
    return model


def _fit_with_outliers(
    scores: Floats, known: Known, memory: Memory, run: int, bends: bool
) -> Model:
    if known.level is None:
        scores = fewest_coordinates(scores)
    elif scores.shape[1] > len(scores):
        both = fewest_coordinates(np.vstack([scores, known.level]))
        scores, known = both[:-1], replace(known, level=both[-1])
    memory = "little" if known.little_memory and memory == "short" else memory
    run = min(run, len(scores) // 4)

    def fit(outliers: Sequence[int]) -> Model:
        return _fit(scores, tuple(outliers), known, memory, bends)

    # Outliers and path are fitted together: an edge or a steep stretch makes good curves stray.
    model = trial = fit(_suspects(scores, run))
    dates = model.posterior.family.dates(model.posterior.best())
    apart = far_from(model.outliers, dates, run)
    if len(apart) < len(model.outliers):
        trial = fit(apart)
    if not model.outliers or not trial.is_plain:
        return model
    outliers = _still_astray(scores, model.outliers, trial, run)
    fitted = {each.outliers: each for each in (model, trial)}
    final = fitted.get(outliers) or fit(outliers)
    if not final.is_plain:
        return final
    # A curve that is no outlier by a narrow margin can still blur a step.
    return replace(final, glimpsed=max(final.glimpsed, model.glimpsed, key=len))


def _suspects(scores: Floats, run: int) -> tuple[int, ...]:
    """In a loud stretch, to winsorize the loudest rows would leave the rest looking alike."""
    if not (rows := outlier_rows(scores, run) if scores.any() else ()):
        return ()
    profile = variance_profile(without(scores, rows))
    if not (is_loud := profile > _LOUD * np.median(profile))[list(rows)].any():
        return rows
    astray = outlier_rows((scores - np.median(scores, axis=0)) / np.sqrt(profile)[:, None], run)
    return tuple(row for row in rows if row in astray or not is_loud[row])


def _still_astray(scores: Floats, rows: Sequence[int], model: Model, run: int) -> tuple[int, ...]:
    winsorized, lengths = model.source.scores, np.diff([0, *model.dates, model.count])
    strays = scores - winsorized + model.terms.residuals(winsorized, model.dates)
    astray = outlier_rows(strays, run) if strays.any() else ()
    is_brief = np.repeat(lengths < run, lengths)
    return tuple(row for row in rows if row in astray or is_brief[row])


def _fit(
    scores: Floats, outliers: tuple[int, ...], known: Known, memory: Memory, bends: bool
) -> Model:
    count, source = len(scores), NoiseSource(without(scores, outliers), known.terms, memory)
    shortest = min(max(known.shortest, SHORTEST * block_size(count)), count // 4)
    gaps = np.diff(known.times_of(count))
    family = Family(count, shortest, known.at, bends, gaps / gaps.mean() if np.ptp(gaps) else None)
    model = Model(source, known, outliers, Posterior(family, ()), {})
    if not source.scores.any():
        return model
    steps = [] if bends else plain_steps(source, max(known.shortest, 5))
    if len(steps) <= MOST_DATES:
        posterior = _posterior(model, source.scores, steps)
        model = replace(model, posterior=posterior, glimpsed=steps)
    held, lacking = _held_and_lacking(model, steps)
    if fine := _borne_out(model, lacking, held) or _in_level(model, lacking):
        return _with_fine(model, fine, held, steps, model.terms if held else known.terms)
    if len(steps) > MOST_DATES:
        model = replace(model, posterior=_posterior(model, source.scores, []))
    if not bends and model.log_factor > 0 and model.drifts:
        # A brief episode is lost among the stairs of a drift, until the drift is taken out.
        held, lacking = _held_and_lacking(model, model.steps_on_drift)
        if fine := _borne_out(model, lacking, held):
            terms = known.terms + model.slow_drift
            return _with_fine(model, fine, held, model.steps_on_drift, terms)
    return model


def _with_fine(
    model: Model, fine: dict[int, Witness], held: list[int], steps: list[int], terms: Regressors
) -> Model:
    """The posterior is then for what these steps leave, as they are beside the ``terms``."""
    rest = held or [step for step in steps if step not in fine]
    series = _levelled(model.source.scores, terms, fine, rest)
    further = _posterior(model, series, rest[:MOST_DATES]).or_constant()
    return replace(model, posterior=further, fine=fine, glimpsed=steps)


def _posterior(model: Model, series: Floats, steps: Sequence[int]) -> Posterior:
    family, source = model.posterior.family, model.source
    start = reduce(family.with_date, steps, Path())
    return posterior_of(series, model.known, family, source.memory, source.variance_profile, start)


def _held_and_lacking(model: Model, steps: list[int]) -> tuple[list[int], list[int]]:
    """The path's dates, and the plain steps that are not among them or too close for its blocks."""
    shortest, reach = model.posterior.family.shortest, max(SHORTEST, block_size(model.count))
    gaps = np.diff([0, *steps, model.count])
    close = list(compress(steps, np.minimum(gaps[:-1], gaps[1:]) < shortest))
    held = far_from(model.dates if model.is_plain else [], close, shortest)
    return held, far_from(steps, held, reach)


def _borne_out(model: Model, lacking: list[int], held: list[int]) -> dict[int, Witness]:
    """The plain steps that the path lacks, if the rows around them bear them out."""
    dates = sorted({*held, *lacking})
    nearby = (model.witness_at(around(step, dates, model.count)) for step in lacking)
    found = {step: witness for step, witness in zip(lacking, nearby, strict=True) if witness}
    jumps = {step: witness for step, witness in found.items() if witness.is_jump}
    if not any(witness.liberal[0] > 0 for witness in jumps.values()):
        return {}
    if model.log_factor <= 0 or not model.drifts:
        return found
    # Among the stairs that any steep drift is cut into, one or two look sharp by chance.
    return jumps if 2 * len(jumps) > len(lacking) else {}


def _in_level(model: Model, lacking: list[int]) -> dict[int, Witness]:
    """The same, if the level leaves them open. A drift of the shape takes them for its own."""
    if not (lacking and model.drifts) or model.known.level is None or len(model.known.level) == 1:
        return {}
    posterior = _posterior(model, model.source.scores @ model.known.level[:, None], lacking)
    if not 0 < (factors := posterior.log_factors())[0] < model.log_factor / 2:
        return {}
    rows = {step: around(step, lacking, model.count) for step in lacking}
    return {
        step: Witness(factors, factors, is_jump=posterior.jumps(rows[step]))
        for step in lacking
        if posterior.log_odds_of_date(rows[step]) > -DRIFTS
    }


def _levelled(
    scores: Floats, terms: Regressors, unwanted: Iterable[int], others: list[int]
) -> Floats:
    """The scores without these steps, as they are beside the terms and the other steps."""
    rows = list(unwanted)
    steps, jumps = sorted({*rows, *others}), np.zeros_like(scores)
    stepped = terms.removed(scores, steps)
    jumps[rows] = np.diff(stepped - cusum.residuals(stepped, steps), axis=0, prepend=0)[rows]
    return np.asarray(scores - np.cumsum(jumps, axis=0))
