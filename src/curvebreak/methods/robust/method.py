"""The settings, and the default method on spatial signs."""

from dataclasses import dataclass, replace
from typing import Any

from curvebreak._stored import stable
from curvebreak.methods import adaptive
from curvebreak.methods.protocol import Method
from curvebreak.methods.robust.signs import winsorize
from curvebreak.model.known import Known


@stable
@dataclass(frozen=True, kw_only=True)
class Robust(adaptive.Adaptive):
    """Settings of the robust method, which are those of ``Adaptive``."""


def _robust(method: Method[Any]) -> Method[Robust]:
    title = "ridge CUSUM test of spatial signs, calibrated on this record's own noise"
    return replace(
        method, name="robust", title=title, settings=Robust, informed=_informed, winsorize=winsorize
    )


def _informed(known: Known) -> Method[Robust]:
    assert adaptive.METHOD.informed
    return _robust(adaptive.METHOD.informed(known))


METHOD = _robust(adaptive.METHOD)
