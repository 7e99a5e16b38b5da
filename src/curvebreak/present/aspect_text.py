"""Changes of any aspect but the mean, in words."""

from collections.abc import Iterator

from curvebreak.analysis.results import Change, Detection, Segmentation


def change_words(result: Detection | Segmentation, change: Change) -> str:
    """What follows the date in the first sentence, as in "the deviation grew 1.3-fold"."""
    return ""


def columns(result: Detection | Segmentation, change: Change) -> dict[str, str]:
    """Headings and cells for the table of changes."""
    return {}


def facts(result: Detection | Segmentation, change: Change) -> Iterator[tuple[str, str]]:
    """Headed lines under the verdict, where it is about this one change."""
    yield from ()
