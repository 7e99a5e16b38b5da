"""Find the breaks by turns, each station against its corrected neighbours, and size them all."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from curvebreak.arrays import Floats
from curvebreak.network.priors import FIRST_NOISE, first_prior, learnt_prior
from curvebreak.network.search import Candidate, Search, search
from curvebreak.network.series import Prior, Series, standardised, variance_of_mean
from curvebreak.network.sizes import Sizes, fit_sizes
from curvebreak.network.start import rough_paths
from curvebreak.network.stations import Stations, prepare

Runner = Callable[[Callable[[Any], Any], Iterable[Any]], Iterable[Any]]  # as ``map``: in order

_ROUNDS = 4  # in which breaks may come and move; after them they may only go
_SEGMENTS = 8  # the weights in the fit suit means over this part of the record
_UNTOLD = 10  # the inflation of its variance, past which a size is hardly told from the weather
_SLACK = 2  # steps
_FIRST_BREAKS = 5  # a station, as expected in the first round: to drop one is easier than to add it


@dataclass(frozen=True, eq=False)
class NetworkFit:
    """
    Attributes:
        series, searches: For each station that has neighbours, by its row.
    """

    stations: Stations
    series: dict[int, Series]
    searches: dict[int, Search]
    sizes: Sizes

    def rival(self, station: int, number: int) -> int | None:
        """The neighbour whose break this could as well be, if the two were alone at the time."""
        series, steps = self.series[station], self.searches[station].steps
        span = [0, *steps, len(series.values)][number : number + 3]
        witnesses = self.stations.witnesses(station, *span)
        if steps[number] in series.documented or len(witnesses) != 1:
            return None
        return witnesses[0] if len(self.stations.witnesses(witnesses[0], *span)) <= 1 else None


def fit_network(
    values: Floats,
    seasons: int,
    documented: Mapping[int, Sequence[int]] | None = None,
    run: Runner = map,
) -> NetworkFit:
    """``values`` has a row for each station; ``documented`` has the steps of its known events."""
    stations, events = prepare(values, seasons), documented or {}
    first = first_prior(stations)
    searches = {s: Search([], np.empty(0), FIRST_NOISE) for s in stations.linked}
    series = _differences(stations, 0.0, np.zeros_like(values), events, first)
    precisions = _precisions(stations, series, searches)
    sizes = fit_sizes(stations, precisions, searches, first)
    if not searches:
        return NetworkFit(stations, series, searches, sizes)

    paths = rough_paths(replace(stations, values=stations.values - sizes.means), precisions)
    prior = replace(first, rate=min(_FIRST_BREAKS / values.shape[1], 0.05))
    series = _differences(stations, sizes.means, paths, events, prior)
    anchors = {s: own.values * own.scale for s, own in series.items()}
    turn = 0
    while True:  # it ends, since after some rounds breaks can only go
        tasks = ((series[s], own.steps, own.noise, turn < _ROUNDS) for s, own in searches.items())
        found = dict(zip(searches, run(_search, tasks), strict=True))
        if turn and all(found[s].steps == searches[s].steps for s in found):
            fit, found = (
                NetworkFit(stations, series, found, sizes),
                _standing(stations, found, sizes),
            )
            if all(found[s].steps == searches[s].steps for s in found):
                return replace(fit, sizes=fit_sizes(stations, precisions, found, prior, anchors))
            turn = max(turn, _ROUNDS)
        searches = _strongest_claims(stations, found, searches) if 0 < turn < _ROUNDS else found
        prior = learnt_prior(first, searches, series)
        precisions = _precisions(stations, series, searches)
        sizes = fit_sizes(stations, precisions, _all_seasonal(searches), prior, anchors)
        series = _differences(stations, sizes.means, sizes.paths, events, prior)
        turn += 1


def _all_seasonal(searches: dict[int, Search]) -> dict[int, Search]:
    """A neighbour's faint wave is not worth reporting, but left in it would pass for a break."""
    return {
        s: replace(own, breaks=[replace(each, seasonal=True) for each in own.breaks])
        for s, own in searches.items()
    }


def _search(task: tuple[Series, list[int], int, bool]) -> Search:
    return search(*task)


def _differences(
    stations: Stations,
    means: Floats | float,
    paths: Floats,
    events: Mapping[int, Sequence[int]],
    prior: Prior,
) -> dict[int, Series]:
    """Each station, with its own path left in, less its corrected neighbours."""
    corrected, series = stations.values - means - paths, {}
    for s in stations.linked:
        difference, variance = stations.neighbours[s].difference(corrected, s)
        parts = standardised(difference + paths[s], variance, stations.seasons)
        series[s] = Series(*parts, stations.seasons, tuple(events.get(s, ())), prior)
    return series


def _precisions(
    stations: Stations, series: dict[int, Series], searches: dict[int, Search]
) -> Floats:
    precisions = np.zeros_like(stations.values)
    for s, own in series.items():
        long_run = variance_of_mean(own.noises[searches[s].noise], len(own.values) / _SEGMENTS)
        precisions[s] = 1 / (long_run * (own.scale * own.spread) ** 2)
    return precisions


def _strongest_claims(
    stations: Stations, found: dict[int, Search], before: dict[int, Search]
) -> dict[int, Search]:
    """A new break shows in the neighbours too, reversed. Only the strongest claim to it stands."""
    claims = {
        s: [each for each in own.breaks if not any(_may_be(each, t, t) for t in before[s].steps)]
        for s, own in found.items()
    }
    kept = {}
    for s, own in found.items():
        lost = [
            claim
            for claim in claims[s]
            for other in stations.neighbours[s].stations.tolist()
            for rival in claims.get(other, ())
            if (rival.strength, other) > (claim.strength, s)
            and rival.jump @ claim.jump < 0
            and _may_be(claim, *rival.interval(0.99))
        ]
        kept[s] = replace(own, breaks=[each for each in own.breaks if each not in lost])
    return kept


def _standing(stations: Stations, found: dict[int, Search], sizes: Sizes) -> dict[int, Search]:
    """Breaks of all neighbours near one date hold each other up. Of those, the smallest goes."""
    weak: dict[int, tuple[float, int, Candidate]] = {}
    for s, own in found.items():
        for each, inflation in zip(own.breaks, sizes.inflation(stations, s), strict=True):
            size, is_weak = float(each.jump @ each.jump), each.log_odds < each.discount(inflation)
            if is_weak and inflation > _UNTOLD and size < weak.get(s, (np.inf,))[0]:
                weak[s] = size, s, each
    kept = dict(found)
    for s, (size, _, candidate) in weak.items():
        if all((size, s) < weak[j][:2] for j in stations.neighbours[s].stations if j in weak):
            kept[s] = replace(found[s], breaks=[x for x in found[s].breaks if x is not candidate])
    return kept


def _may_be(candidate: Candidate, first: int, last: int) -> bool:
    low, high = candidate.interval(0.99)
    return low - _SLACK <= last and first <= high + _SLACK
