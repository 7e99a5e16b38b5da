"""A search among the paths that matter, best first.

Every path that it reaches adds its term to the Bayes factor. Those that it does not reach could
only add more, so the factor errs low, and its bound on the p-value holds.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from curvebreak.arrays import Floats
from curvebreak.model.blocks import Blocks
from curvebreak.model.likelihood import Likelihood
from curvebreak.model.paths import Family, Path
from curvebreak.model.scans import Scan
from curvebreak.model.summaries import Summaries
from curvebreak.model.tails import Tails
from curvebreak.numerics import cusum

MOST_DATES = 30
_MOST_RAMPS = 3  # what needs more is a curve
_SETTLING = 4
_MOST_EXPANSIONS = 10
_WITHIN_REACH = 2.0  # of the best log posterior: the paths whose neighbours are tried
_HOPELESS = 30.0  # below the leading log factors: a path that can decide nothing
_CONSTANT = Path()


@dataclass(frozen=True, eq=False)
class Term:
    """A path's log Bayes factors against a constant, each times its prior and summed over dates.

    Each is a pair, whose second number is for noise that may have long memory.

    Attributes:
        joint: For the chosen directions together.
        watched: Averaged over the series that give the evidence.
        weight: The path's log posterior, if the change lies in either kind of direction.
        sharp: The path's steps that no other row, or block, could replace.
    """

    path: Path
    joint: Floats
    watched: Floats
    weight: float
    sharp: frozenset[int]


@dataclass(frozen=True, eq=False)
class _Visit:
    term: Term
    scan: Scan


class Search:
    def __init__(
        self,
        blocks: Blocks,
        likelihood: Likelihood,
        tails: Tails,
        summaries: Summaries,
        family: Family,
    ) -> None:
        self._blocks, self._likelihood, self._tails = blocks, likelihood, tails
        self._summaries, self._family = summaries, family
        self._degrees = [0, *filter(blocks.is_free, family.degrees())]
        self._constant = likelihood.marginals(blocks.design(_CONSTANT))
        self._bursts = tails.gains(blocks.design(_CONSTANT), self._constant)
        self._sums = cusum.partial_sums(summaries.series[:, : summaries.chosen])
        self._reached: dict[Path, _Visit] = {}
        self._leading = np.full((2, 2), -np.inf)
        self._expanded: set[Path] = set()

    def near(self, start: Path) -> tuple[Term, ...]:
        """The terms of a path and of its closest rivals, the largest first."""
        for path in (_CONSTANT, start):
            self._expand(self._visit(path))
        return tuple(visit.term for visit in self._ranked())

    def run(self, start: Path) -> tuple[Term, ...]:
        """The terms, the largest first."""
        self._visit(start)
        self._expand(self._visit(_CONSTANT))
        self._climb()
        best = max(self._reached.values(), key=lambda visit: visit.term.weight)
        best = best if best.term.weight > 0 else self._reached[_CONSTANT]
        # Whatever is large passes for persistent noise until nearly all of it is fitted.
        if _is_persistent(best.scan) or len(best.term.path) > _MOST_RAMPS:
            starts = [*self._smooth_starts(start), *map(self._grown, self._degrees[:2])]
        else:  # A drift must have been set against the best staircase.
            starts = [] if best.term.path.is_stepped else [self._grown(0)]
        for path in starts:
            self._prune(path)
        self._climb()
        for is_stepped in (True, False) if best.term.path else ():
            rivals = [visit for visit in self._ranked() if visit.term.path.is_stepped == is_stepped]
            if rivals and rivals[0].term.path not in self._expanded:
                self._expand(rivals[0])
        self._climb()
        return tuple(visit.term for visit in self._ranked())

    def _climb(self) -> None:
        for _ in range(_MOST_EXPANSIONS):
            ranked = self._ranked()
            least = max([0.0, *(visit.term.weight for visit in ranked[:1])]) - _WITHIN_REACH
            waiting = [visit for visit in ranked if visit.term.path not in self._expanded]
            if not waiting or waiting[0].term.weight < least:
                return
            self._expand(waiting[0])

    def _expand(self, visit: _Visit) -> None:
        self._expanded.add(visit.term.path)
        for path in self._neighbours(visit.term.path, visit.scan):
            self._visit(path)

    def _ranked(self) -> list[_Visit]:
        """Paths that differ only in where ramps end or how fast steps fade are a single term."""
        kinds: dict[object, _Visit] = {}
        for visit in sorted(self._reached.values(), key=lambda visit: -visit.term.weight):
            path, family = visit.term.path, self._family
            ends = tuple((start == 0, stop == family.count) for start, stop in path.ramps)
            starts = tuple(recovery.start for recovery in path.recoveries)
            kinds.setdefault((path.steps, path.degree, ends, starts, family.has_known(path)), visit)
        return [visit for visit in kinds.values() if visit.term.path]

    def _visit(self, path: Path) -> _Visit:
        """The path, with its dates moved for as long as that helps."""
        trail: dict[Path, _Visit] = {}
        while path not in self._reached and path not in trail and len(trail) < _SETTLING:
            trail[path], moved = self._scored(path)
            path = moved
        visits = [*trail.values(), *([self._reached[path]] if path in self._reached else [])]
        best = max(visits, key=lambda visit: visit.term.weight)
        self._reached |= dict.fromkeys(trail, best)
        return best

    def _scored(self, path: Path) -> tuple[_Visit, Path]:
        blocks, family, summaries = self._blocks, self._family, self._summaries
        design = blocks.design(path)
        columns = blocks.tents(family.dates(path)) if family.bends and path else design
        fit = self._likelihood.marginals(columns) if path else self._constant
        scan = Scan(blocks, family, path, design, fit.weights[: summaries.chosen])
        settled, factors = scan.settled(), fit.logs - self._constant.logs
        prior = family.log_prior(path) + settled.spread
        most = summaries.pooled(factors) + prior  # heavy tails can only lower these
        if path and most.max() > -_WITHIN_REACH and (most > self._leading - _HOPELESS).any():
            factors -= np.maximum(self._bursts - self._tails.gains(design, fit), 0)
        joint, watched = summaries.pooled(factors) + prior
        self._leading = np.maximum(self._leading, [joint, watched])
        weight = float(np.logaddexp(joint[0] - summaries.selection, watched[0]) - math.log(2))
        return _Visit(Term(path, joint, watched, weight, settled.sharp), scan), self._refined(
            settled.path, path
        )

    def _neighbours(self, path: Path, scan: Scan) -> Iterator[Path]:
        family, losses = self._family, scan.losses()
        weakest, has_room = sorted(losses, key=losses.__getitem__), len(losses) < MOST_DATES
        date = scan.best_date() if has_room else None
        if date:
            yield self._refined(family.with_date(path, date), path)
        if family.known:
            yield family.with_date(path, family.known)
            yield path.without(family.part_at(family.known))
        yield from (path.without(part) for part in weakest[:2])
        if family.bends:
            return
        if has_room and family.gaps is not None:  # across a hole, a step looks like a line
            yield family.with_date(replace(path, degree=0), int(family.gaps.argmax()) + 1)
        if has_room and len(path.ramps) < _MOST_RAMPS:
            yield path.with_ramp((scan if path else self._quick(path)).best_ramp())
        place = self._degrees.index(path.degree)
        for degree in self._degrees[max(0, place - 1) : place + 3]:
            yield replace(path, degree=degree)
        # Each part may be better told as another kind.
        for rest in [replace(path, degree=0)] * bool(path.degree) + [
            *map(path.without, weakest[:2])
        ]:
            if len(rest.ramps) < _MOST_RAMPS:
                yield rest.with_ramp(self._quick(rest).best_ramp())
            yield replace(rest, degree=self._degrees[min(place + 1, len(self._degrees) - 1)])
        if not path.is_stepped:
            yield Path(tuple(family.dates(path)))
        yield from self._recovering(path, weakest, date)
        if rows := scan.straddling():
            yield replace(path, straddling=tuple(sorted({*path.straddling, *rows})))

    def _recovering(
        self, path: Path, weakest: list[int | tuple[int, int]], date: int | None
    ) -> Iterator[Path]:
        """The largest step as one that fades: alone, and in the place of what follows it."""
        fading = {recovery.start for recovery in path.recoveries}
        lasting = [part for part in weakest if isinstance(part, int) and part not in fading]
        if start := (
            lasting[-1] if lasting else date and self._refined(Path((date,)), path).steps[0]
        ):
            later = [step for step in lasting if step > start]
            for rest in {
                _CONSTANT,
                replace(path.without(start, *later[:1], *path.ramps), degree=0),
            }:
                if all(abs(start - step) >= self._family.shortest for step in rest.steps):
                    yield rest.with_recovery(self._quick(rest).best_recovery(start))

    def _smooth_starts(self, start: Path) -> Iterator[Path]:
        """Flexible curves; jumps on a line or on a curve; and the two flanks of a bump."""
        if self._family.bends:
            return
        for path in {_CONSTANT, start, self._edges()}:
            yield from (replace(path, degree=degree) for degree in self._degrees[1::3][not path :])
            yield replace(path, degree=self._degrees[-1])
        flank = Path(ramps=(self._reached[_CONSTANT].scan.best_ramp(),))
        yield flank.with_ramp(self._against_constant(flank).best_ramp())

    def _grown(self, degree: int) -> Path:
        """The likeliest of ever more dates, added for as long as anything slow is left."""
        family, scan = self._family, self._quick(Path(degree=degree))
        costs, most = {scan.path: _cost(scan, family.count)}, min(MOST_DATES, family.count // 4)
        while len(scan.path) < most and _is_persistent(scan) and (date := scan.best_date()):
            grown = self._quick(family.with_date(scan.path, date))
            if len(grown.path) <= len(scan.path):
                break
            scan = self._quick(self._refined(grown.settled().path, scan.path))
            costs[scan.path] = _cost(scan, family.count)
        return min(costs, key=costs.__getitem__)

    def _edges(self) -> Path:
        """The jumps that stand out even of the noise that a constant leaves."""
        scan = self._reached[_CONSTANT].scan
        while len(scan.path) < MOST_DATES and (date := scan.best_date()):
            grown = self._against_constant(self._refined(scan.path.with_step(date), scan.path))
            if min(grown.losses().values()) < math.log(self._family.count):
                break
            scan = grown
        return scan.path

    def _against_constant(self, path: Path) -> Scan:
        weights = self._constant.weights[: self._summaries.chosen]
        return Scan(self._blocks, self._family, path, self._blocks.design(path), weights)

    def _prune(self, path: Path) -> None:
        """Ever fewer dates, until only those are left that pay their way."""
        for _ in range(MOST_DATES):
            visit = self._visit(path)
            losses, cost = visit.scan.losses(), math.log(self._family.count)
            weak = sorted((part for part in losses if losses[part] < cost), key=losses.__getitem__)
            if not weak:
                return
            path = visit.term.path.without(*weak[: -(-len(weak) // 2)])

    def _quick(self, path: Path) -> Scan:
        """Under white noise, whose variance comes from the fast cosines."""
        series = self._blocks.series[:, : self._summaries.chosen]
        variances = np.mean(series[len(series) // 2 :] ** 2, axis=0) + 1e-20
        weights = np.repeat(1 / variances[:, None], len(series), axis=1)
        return Scan(self._blocks, self._family, path, self._blocks.design(path), weights)

    def _refined(self, path: Path, before: Path) -> Path:
        """The steps that have just moved to a block's edge, each at its best row near there."""
        size, dates = self._blocks.size, {}
        for step in {*path.steps} - {*before.steps} if size > 1 else ():
            start, end = max(0, step - 2 * size), min(self._family.count, step + 2 * size)
            splits = np.arange(max(start, step - size) + 1, min(end, step + size))
            heights = np.sum(cusum.contrasts(self._sums, start, splits, end) ** 2, axis=1)
            dates[step] = int(splits[heights.argmax()])
        return path.moved(dates) if dates else path


def _is_persistent(scan: Scan) -> bool:
    """Whether the slowest quarter of any residual's cosines is plainly larger than the rest."""
    squares = scan.residuals**2
    quarter = max(2, squares.shape[1] // 4)
    slow, fast = squares[:, :quarter].mean(axis=1), squares[:, quarter:].mean(axis=1)
    return bool((slow > fast * (1 + 3 / math.sqrt(quarter))).any())


def _cost(scan: Scan, count: int) -> float:
    """Roughly, less the log posterior of a path with AR(1) noise. It errs towards the path."""
    squares, parts = scan.residuals**2 + 1e-300, len(scan.path)
    total, cosines = squares.sum(axis=1), squares.shape[1]
    lagged = squares @ np.cos(np.pi * np.arange(1, cosines + 1) / (cosines + 1)) / total
    misfit = cosines / 2 * np.log(total * (1 - np.maximum(lagged, 0) ** 2)).sum()
    return float(misfit + parts * (math.log(count / max(parts, 1)) + len(total)))
