"""Episodes in words."""

from collections.abc import Iterator

from curvebreak.analysis.results import Change, Detection, Segmentation
from curvebreak.analysis.results.change import Episode
from curvebreak.analysis.results.measured import own_unit
from curvebreak.curves import label_text
from curvebreak.present.phrases import amount, between, confidence
from curvebreak.present.showing import dated_changes
from curvebreak.present.sizes import moved, percents, side, size_and_span, summed, tells_percent

_Result = Detection | Segmentation


def episodes_of(result: _Result) -> tuple[Episode, ...]:
    return result.episodes if isinstance(result, Segmentation) else ()


def outside_episodes(result: _Result) -> list[Change]:
    spans = [(each.start, each.end or len(result.curves)) for each in episodes_of(result)]
    return [x for x in dated_changes(result) if not any(a <= x.index <= b for a, b in spans)]


def only_episode(result: _Result) -> Episode | None:
    """The episode, if it is all that the result has to tell."""
    if len(episodes := episodes_of(result)) != 1 or outside_episodes(result):
        return None
    return episodes[0] if episodes[0].gradual or not result.trend else None


def departure_words(result: _Result, episode: Episode) -> str:
    """As in "was 57% lower from 2017-06-13 to 2017-07-06"."""
    first = label_text(episode.first)
    span = f"from {first} to {label_text(episode.last)}" if episode.end else f"from {first} on"
    if episode.depth is None:
        return f"departed {span}"
    curves, size = result.curves, size_and_span(result.curves, episode.depth)[0]
    percent = episode.percent if tells_percent(curves) else None
    if not episode.gradual:
        size = percents(percent)[0] if percent else size
        return f"was {size} {side(episode.depth)} {span}"
    if percent and episode.total and not curves.transform:
        values = ((episode.end or len(curves)) - episode.start) * len(curves.grid)
        size += f" ({percents(percent * episode.depth * values / episode.total)[0]})"
    back = f"recovered gradually by {label_text(episode.last)}"
    back = back if episode.end else "has not yet fully recovered"
    return f"{moved(episode.depth)} by {size} from {first}, and {back}"


def total_words(result: _Result, episode: Episode) -> str:
    if episode.total is None or episode.total_interval is None:
        return ""
    sign, level = 1 if episode.total > 0 else -1, confidence(result.settings["alpha"])
    (factor, unit), values = summed(result.curves), "its values"
    if own := own_unit(result.curves):
        values, unit = (f"{values}, in {own},", None) if unit in (own, None) else (values, unit)
    ends = [sign * factor * end for end in episode.total_interval]
    total, span = amount(factor * abs(episode.total), unit, ends), between(ends)
    is_told = tells_percent(result.curves) and not episode.gradual
    if is_told and episode.percent and episode.percent_interval:
        span += f", or {percents(episode.percent, episode.percent_interval)[1]}"
    return (
        f"{values} sum to {total} {'more' if sign > 0 else 'less'} "
        f"than usual ({level} interval {span})"
    )


def headlined(result: _Result) -> list[Episode]:
    """The largest two, in time order."""
    episodes = sorted(episodes_of(result), key=lambda episode: -abs(episode.total or 0))
    return sorted(episodes[:2], key=lambda episode: episode.start)


def facts(result: _Result) -> Iterator[tuple[str, str]]:
    for episode in () if only_episode(result) else episodes_of(result):
        if episode.total is not None or episode not in headlined(result):
            words = filter(None, [departure_words(result, episode), total_words(result, episode)])
            yield "Episode", f"it {'; '.join(words)}"
