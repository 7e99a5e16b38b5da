"""Episodes in words."""

from collections.abc import Iterator

from curvebreak.analysis.results import Detection, Segmentation
from curvebreak.analysis.results.change import Episode
from curvebreak.curves import label_text
from curvebreak.present.phrases import amount, between, confidence, figures
from curvebreak.present.showing import dated_changes

_Result = Detection | Segmentation


def episodes_of(result: _Result) -> tuple[Episode, ...]:
    return result.episodes if isinstance(result, Segmentation) else ()


def only_episode(result: _Result) -> Episode | None:
    """The episode, if it is all that the result has to tell."""
    if len(episodes := episodes_of(result)) != 1:
        return None
    start, end = episodes[0].start, episodes[0].end or len(result.curves)
    is_all = all(start <= change.index <= end for change in dated_changes(result))
    return episodes[0] if is_all and (episodes[0].gradual or not result.trend) else None


def departure_words(result: _Result, episode: Episode) -> str:
    """As in "was 57% lower from 2017-06-13 to 2017-07-06"."""
    first = label_text(episode.first)
    span = f"from {first} to {label_text(episode.last)}" if episode.end else f"from {first} on"
    if episode.depth is None:
        return f"departed {span}"
    size = amount(abs(episode.depth), result.curves.unit)
    if not episode.gradual:
        size = f"{abs(episode.percent):.3g}%" if episode.percent else size
        return f"was {size} {'lower' if episode.depth < 0 else 'higher'} {span}"
    back = f"recovered gradually by {label_text(episode.last)}"
    back = back if episode.end else "has not yet fully recovered"
    return f"{'fell' if episode.depth < 0 else 'rose'} by {size} from {first}, and {back}"


def total_words(result: _Result, episode: Episode) -> str:
    if episode.total is None or episode.total_interval is None:
        return ""
    sign, level = 1 if episode.total > 0 else -1, confidence(result.settings["alpha"])
    unit = f", in {result.curves.unit}," if result.curves.unit else ""
    return (
        f"its values{unit} sum to {figures(abs(episode.total))} {'more' if sign > 0 else 'less'} "
        f"than usual ({level} interval {between(episode.total_interval, sign)})"
    )


def facts(result: _Result) -> Iterator[tuple[str, str]]:
    for episode in () if only_episode(result) else episodes_of(result):
        words = filter(None, [departure_words(result, episode), total_words(result, episode)])
        yield "Episode", f"it {'; '.join(words)}"
