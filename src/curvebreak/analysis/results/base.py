"""How results show themselves: the only step down into ``present``."""

from typing import TYPE_CHECKING, Any, overload

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


class Result:
    def __repr__(self) -> str:
        return str(self._show("text"))

    @overload
    def plot(self, ax: None = None) -> "Figure": ...
    @overload
    def plot(self, ax: "Axes") -> "Axes": ...
    def plot(self, ax: "Axes | None" = None) -> Any:
        """Draw the overview on a new figure, or only its first panel on ``ax``, and return that.

        ``curvebreak.plots`` has each panel as a function of its own.
        """
        return self._show("figure") if ax is None else self._show("panel", ax)

    def _show(self, form: str, *arguments: Any) -> Any:
        from curvebreak.present.views import view

        return view(type(self), form)(self, *arguments)
