"""What a text, a figure or a page may show of a result, given its verdict and its kind of data."""

from curvebreak.analysis.results import Change, Detection, Segmentation
from curvebreak.analysis.results.change import Candidate
from curvebreak.aspects.protocol import Aspect
from curvebreak.aspects.registry import aspect_in
from curvebreak.present.phrases import significant_changes

MOST_LANES = 5  # units that can each have an axis of their own
_NEARLY = 2  # times alpha
_Result = Detection | Segmentation


def aspect_of(result: _Result) -> Aspect:
    return aspect_in(result.settings)


def watched_name(result: _Result) -> str:
    name = aspect_of(result).subject
    name = name.replace("mean", "median") if result.settings["method"] == "robust" else name
    return name.removesuffix(" curve") if len(result.curves.grid) == 1 else name


def mixed_units(result: _Result) -> bool:
    """Whether an average over the curve would add up different things."""
    scaled = result.settings.get("scale") and len(result.curves.grid) > 1
    return bool(scaled or result.curves.variables)


def on_a_drift(result: _Result) -> bool:
    """Whether steps stand on a drift that the user did not name."""
    is_dated = result.verdict in ("step", "change") and not aspect_of(result).path
    return is_dated and result.trend is not None and "trend" not in result.settings


def dated_changes(result: _Result) -> tuple[Change, ...]:
    """A drift's splits are left out, since readers would quote them as dates."""
    changes = () if result.verdict == "drift" else significant_changes(result)
    return tuple(change for change in changes if change.abrupt is not False)


def prominence(result: _Result, change: Change) -> float:
    """What makes one change larger than another, in the words and in the figures."""
    if not aspect_of(result).shifts_level:
        return change.statistic
    if mixed_units(result):
        return change.relative_size or change.size
    # A change beside a brief segment may look the largest only because it is so unsure.
    low, high = change.level_interval or (0, 0)
    return change.size - (high - low) / 2


def near_misses(result: _Result) -> list[Candidate]:
    """The splits that nearly passed."""
    if isinstance(result, Detection) or result.verdict == "drift":
        return []
    return [near for near in result.candidates if near.pvalue <= _NEARLY * result.settings["alpha"]]


def segment_before(result: _Result, change: Change) -> int:
    return 0 if isinstance(result, Detection) else result.indices.index(change.index)


def levels_across(result: _Result, change: Change) -> tuple[float, float]:
    """The levels that differ by the change's shift, even if it was stored without them."""
    if change.level_before is not None and change.level_after is not None:
        return change.level_before, change.level_after
    before = float(result.levels[segment_before(result, change)])
    return before, before + change.level_shift


def drifts(result: _Result) -> bool:
    """Whether the result's trend is a finding, and not just a trend that was allowed for."""
    if "trend" in result.settings:
        stages = (change.abrupt is False for change in significant_changes(result))
        return result.verdict == "drift" or any(stages)
    return result.trend is not None and not aspect_of(result).path


def has_shape(result: _Result) -> bool:
    """Whether the rows are curves, and not one series or a few that each have their own unit."""
    count, variables = len(result.curves.grid), len(result.curves.variables)
    if mixed_units(result) and count <= MOST_LANES:
        return 0 < variables < count
    return count > 1


def lane_count(result: _Result) -> int:
    """The number of axes that the level over time takes."""
    count = len(result.curves.variables) or len(result.curves.grid)
    return count if mixed_units(result) and count <= MOST_LANES else 1


def has_peak(result: _Result) -> bool:
    """Whether to show the evidence at each split. A drift's peak would pass for a date."""
    searched = isinstance(result, Detection) and "at" not in result.settings
    return searched and result.verdict != "drift"


def centre_name(result: _Result) -> str:
    """What the result's ``means`` are."""
    return "median" if result.settings["method"] == "robust" else "mean"
