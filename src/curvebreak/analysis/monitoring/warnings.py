"""A monitor's warnings."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from curvebreak.analysis.monitoring.chart import Chart
from curvebreak.analysis.monitoring.preparing import Prepared
from curvebreak.analysis.scaling import unit_warnings
from curvebreak.aspects.sequential import Series
from curvebreak.curves import label_text
from curvebreak.ingest.notes import listed
from curvebreak.methods.adaptive import METHOD, Adaptive
from curvebreak.methods.protocol import Search
from curvebreak.model.known import Known
from curvebreak.numerics.regressors import regressors_of
from curvebreak.running.draws import Simulation

_HISTORY_LEVEL, _HISTORY_DRAWS = 0.02, 199
_LONGEST_HORIZON = 3  # histories
_MANY_HOLES = 0.1  # a difference in the share of values that were filled


def history_warnings(prepared: Prepared, series: Series, simulation: Simulation) -> Iterator[str]:
    count, horizon = series.learnt, prepared.horizon
    if horizon > _LONGEST_HORIZON * count:
        yield (
            f"The history of {count:,} curves is too short for a horizon of {horizon:,}: it cannot "
            "show what the noise does over so long, and slow swings may ring. Give a longer "
            f"history, or a horizon of at most {_LONGEST_HORIZON * count:,}."
        )
    assert METHOD.informed
    method, history = (
        METHOD.informed(Known(regressors_of(series.regressors[:count]))),
        series.values[:count],
    )
    few = replace(simulation, count=_HISTORY_DRAWS, report=None)
    found = method.search(history - history.mean(axis=0), Adaptive(), Search(), _HISTORY_LEVEL, few)
    if dates := [prepared.curves.labels[change.index] for change in found.changes]:
        yield (
            f"The history itself holds a change, at about {listed(dates, 4)}, so it is no steady "
            "standard: an alarm may be false, and a real change may go unnoticed. Begin the "
            f"history at {label_text(dates[-1])} (--from), or allow for what changed."
        )
    if not prepared.options["scale"]:
        yield from unit_warnings(prepared.history())


def watch_warnings(prepared: Prepared, drawn: Chart, outliers: Sequence[int]) -> Iterator[str]:
    curves, learnt = prepared.curves, prepared.rest.learnt
    if drawn.alarm is None and outliers and learnt <= outliers[-1] == len(curves) - 1:
        yield (
            f"Outlier: {label_text(curves.labels[-1])} lies far from its neighbours. One wild "
            "curve is no change, but if the next few are like it, the alarm will ring."
        )
    if drawn.stretch:
        yield from prepared.expected.warnings(drawn.stretch[:1])
        shares = [1 - curves.observed[slice(*rows)].mean() for rows in ((learnt,), drawn.stretch)]
        if abs(shares[1] - shares[0]) > _MANY_HOLES:
            yield (
                f"{shares[1]:.0%} of the values behind the alarm are missing, against "
                f"{shares[0]:.0%} in the history. That alone may have rung it."
            )
