"""Which covariates, neighbours and date go with each series."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from curvebreak.analysis.question import Question
from curvebreak.analysis.screening.supply import Supply, name_key
from curvebreak.curves import Curves
from curvebreak.errors import CurvebreakError
from curvebreak.ingest.foreign import is_xarray
from curvebreak.ingest.many.batch import Batch, Unusable, column_curves, series_curves
from curvebreak.ingest.notes import listed, quoted

_NOUNS = {"covariates": "covariates", "reference": "reference", "at": "date"}


def names_in(given: object) -> tuple[str, ...]:
    """The names among an option's items, which stand for columns or for other series."""
    items = given if isinstance(given, list | tuple) else [given]
    return tuple(item for item in items if isinstance(item, str))


class Companions:
    """Gives each series its own question. What is yet to be read becomes a function of its curves.

    An option may be one for all series, or a mapping with an entry for each. Within either, a text
    names a column of the series' table, a variable of its grid or, for ``reference``, a series.
    """

    def __init__(self, question: Question, batch: Batch, supply: Supply) -> None:
        self._question, self._batch, self._supply = question, batch, supply
        self._by_series: dict[str, dict[str, Any] | None] = {}
        self._grids: dict[Any, Any] = {}

    def question(self, key: str, data: Any) -> Question | Unusable:
        try:
            own = {option: self._own(option, key) for option in _NOUNS}
            own["covariates"] = self._each(own["covariates"], partial(self._covariate, key, data))
            own["reference"] = self._each(own["reference"], partial(self._neighbour, key))
        except CurvebreakError as error:
            return Unusable.because(error)
        return replace(self._question, **own)

    def _own(self, option: str, key: str) -> Any:
        given = getattr(self._question, option)
        if option not in self._by_series:
            # Any other mapping is by the covariates' own names, as detect takes it.
            is_mapping = isinstance(given, Mapping) and not is_xarray(given)
            names = {name_key(name): name for name in given} if is_mapping else {}
            is_each = is_mapping and (option == "at" or names.keys() & self._supply.names.keys())
            self._by_series[option] = names if is_each else None
        if (found := self._by_series[option]) is None:
            return given
        if key not in found:
            raise CurvebreakError(
                f"{option} has no entry for this series. Give its {_NOUNS[option]}."
            )
        return given[found[key]]

    def _each(self, given: Any, resolve: Any) -> Any:
        if isinstance(given, str) or is_xarray(given):
            given = [given]
        elif not (isinstance(given, list | tuple) and any(map(_needs_resolving, given))):
            return given
        found = [resolve(item) if _needs_resolving(item) else item for item in given]
        if not (found := [item for item in found if item is not None]):
            raise CurvebreakError("This series is the reference, so it has none of its own.")
        return found

    def _covariate(self, key: str, data: Any, item: Any) -> Any:
        if self._batch.cells is None:
            return (
                partial(column_curves, data, item, self._batch.reading) if names_in(item) else item
            )
        return self._cell(key, item)

    def _neighbour(self, key: str, item: Any) -> Any:
        if not isinstance(item, str):
            return item if self._batch.cells is None else self._cell(key, item)
        name = item if item in self._supply.names else item.partition("=")[2]
        if name not in self._supply.names or not isinstance(self._batch.series, Mapping):
            raise CurvebreakError(
                f"The reference {quoted(item)} is none of the series, which must come as a table, "
                f"files or a mapping. Choose from: {listed(list(self._supply.names), 10)}."
            )
        if name == key:
            return None
        return partial(_neighbour_curves, self._supply.fetch(name), name, self._batch.reading)

    def _cell(self, key: str, item: Any) -> Any:
        """This series' cell of another variable on the same grid."""
        assert self._batch.cells is not None
        if not isinstance(item, str) and not set(self._batch.ids) <= set(item.coords) | set(
            item.dims
        ):
            return item
        if (mark := item if isinstance(item, str) else id(item)) not in self._grids:
            self._grids[mark] = self._batch.cells(item)
        cell = self._grids[mark].get(self._supply.names[key], Unusable(""))
        if isinstance(cell, Unusable):
            raise CurvebreakError("The covariate or reference has no values in this cell.")
        return cell


def _needs_resolving(item: Any) -> bool:
    return isinstance(item, str) or is_xarray(item)


def _neighbour_curves(data: Any, name: str, reading: Mapping[str, Any], curves: Curves) -> Curves:
    """The calendar is fitted beside the neighbours, and so is not taken out of them."""
    try:
        if isinstance(data, Unusable):
            raise CurvebreakError(data.reason)
        options = {key: option for key, option in reading.items() if key != "adjust"}
        return replace(series_curves(data, options, gaps="keep"), name=name)
    except CurvebreakError as error:
        raise CurvebreakError(f"The reference {quoted(name)} cannot be used: {error}") from None
