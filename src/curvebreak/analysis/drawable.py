"""The ``plot`` method that results share."""

from typing import TYPE_CHECKING, overload

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


class Drawable:
    @overload
    def plot(self, ax: None = None) -> "Figure": ...
    @overload
    def plot(self, ax: "Axes") -> "Axes": ...
    def plot(self, ax: "Axes | None" = None) -> "Figure | Axes":
        """Draw the overview on a new figure, or only its first panel on ``ax``, and return that.

        ``curvebreak.plots`` has each panel as a function of its own.
        """
        from curvebreak.present.figures.overview import first_panel, overview

        return overview(self) if ax is None else first_panel(self, ax)
