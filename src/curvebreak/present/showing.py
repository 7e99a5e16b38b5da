"""What a figure or a page may show of a result, given its verdict and its kind of data."""

from curvebreak.analysis.results import Change, Detection, Segmentation
from curvebreak.present.phrases import significant_changes
from curvebreak.present.verdict import aspect_of, mixed_units

MOST_LANES = 5  # units that can each have an axis of their own
_Result = Detection | Segmentation


def dated_changes(result: _Result) -> tuple[Change, ...]:
    """A drift's splits are left out, since readers would quote them as dates."""
    changes = () if result.verdict == "drift" else significant_changes(result)
    return tuple(change for change in changes if change.abrupt is not False)


def drifts(result: _Result) -> bool:
    """Whether the result's trend is a finding, and not just a trend that was allowed for."""
    if "trend" in result.settings:
        stages = (change.abrupt is False for change in significant_changes(result))
        return result.verdict == "drift" or any(stages)
    return result.trend is not None and aspect_of(result) != "slope"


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
