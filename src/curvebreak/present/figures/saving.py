"""Figures as files."""

from pathlib import Path
from typing import TYPE_CHECKING

from curvebreak.errors import CurvebreakError
from curvebreak.files import PathLike, atomic, check_output

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Without the date of writing, the same result gives the same bytes.
_METADATA = {"png": {}, "svg": {"Date": None}, "pdf": {"CreationDate": None}}


def check_figure_path(path: PathLike) -> Path:
    """Refuse a path that cannot take a figure. Call it before long work."""
    if _kind(path) not in _METADATA:
        raise CurvebreakError(
            f"{path} names no kind of figure that can be saved. End it in .png, .svg or .pdf."
        )
    return check_output(path)


def save_figure(figure: "Figure", path: PathLike) -> None:
    """Write a figure whole or not at all, at 300 dpi and with fonts that journals accept."""
    from matplotlib import rc_context

    kind = _kind(check_figure_path(path))
    with atomic(path) as scratch, rc_context({"pdf.fonttype": 42, "svg.hashsalt": "curvebreak"}):
        figure.savefig(scratch, format=kind, dpi=300, metadata=_METADATA[kind])


def _kind(path: PathLike) -> str:
    return Path(path).suffix.lower().removeprefix(".")
