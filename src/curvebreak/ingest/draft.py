"""Curves that may still have gaps."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import compress
from typing import Any

import numpy as np

from curvebreak.arrays import Floats, Integers, Mask
from curvebreak.curves import Curves, Variable, label_text
from curvebreak.ingest.notes import Notes
from curvebreak.originals import Measurements


@dataclass(frozen=True)
class Draft:
    """The fields of ``Curves``, with NaN allowed among the values."""

    values: Floats
    grid: Floats
    labels: Sequence[Any]
    slots: Integers
    period: str | None = None
    grid_name: str | None = None
    grid_labels: Sequence[str] | None = None
    name: str | None = None
    unit: str | None = None
    is_unbroken: bool = False  # cut from one series, although its period has no name
    ordered: bool = True
    variables: tuple[Variable, ...] = ()
    headings: Mapping[float, str] = field(default_factory=dict)  # positions as the file has them
    observed: Mask | None = None  # set once the gaps are filled
    transform: str | None = None
    measured: tuple[Measurements, ...] = ()  # of each variable, if it was read with stamps

    @property
    def parts(self) -> tuple[Variable, ...]:
        """The variables, even if there is only one."""
        return self.variables or (Variable(self.name or "", self.unit, 0, len(self.grid)),)

    def rows(self, keep: Mask) -> "Draft":
        if keep.all():
            return self
        labels = list(compress(self.labels, keep))
        return replace(self, values=self.values[keep], labels=labels, slots=self.slots[keep])

    def columns(self, keep: Mask) -> "Draft":
        if keep.all():
            return self
        names = None if self.grid_labels is None else list(compress(self.grid_labels, keep))
        before = np.append(0, np.cumsum(keep)).tolist()
        return replace(
            self,
            values=self.values[:, keep],
            grid=self.grid[keep],
            grid_labels=names,
            variables=tuple(
                replace(each, start=before[each.start], stop=before[each.stop])
                for each in self.variables
            ),
        )

    def position_name(self, column: int) -> str:
        return self.grid_labels[column] if self.grid_labels else f"{self.grid[column]:g}"

    def place(self, row: int, column: int) -> str:
        position = f"{self.grid_name or 'position'} {self.position_name(column)}"
        return f"curve {label_text(self.labels[row])}, {position}"

    def to_curves(self, notes: Notes) -> Curves:
        return Curves(
            self.values,
            self.grid,
            self.labels,
            notes=notes.done,
            warnings=notes.warnings,
            name=self.name,
            unit=self.unit,
            period=self.period,
            grid_name=self.grid_name,
            grid_labels=self.grid_labels,
            slots=self.slots - self.slots[0],
            observed=self.observed,
            variables=self.variables,
            ordered=self.ordered,
            transform=self.transform,
        )
