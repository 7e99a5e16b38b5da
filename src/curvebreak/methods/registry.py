"""Every method, by name. A new one is a folder beside this one and a line here."""

from typing import Any

from curvebreak.errors import CurvebreakError
from curvebreak.methods import adaptive, ars, bghk, rht, robust, sn
from curvebreak.methods.protocol import Method

_ALL: list[Method[Any]] = [
    adaptive.METHOD,
    rht.METHOD,
    ars.METHOD,
    bghk.METHOD,
    sn.METHOD,
    robust.METHOD,
]
METHODS = {method.name: method for method in _ALL}
OF_THE_MEAN = [method.name for method in _ALL if not method.winsorize]  # these answer one question


def resolve(choice: object) -> tuple[Method[Any], Any]:
    """The method and settings meant by a name or by a settings object."""
    for method in reversed(_ALL):  # a later method's settings may extend an earlier one's
        if isinstance(choice, method.settings):
            return method, choice
        if isinstance(choice, str) and choice.lower() == method.name:
            return method, method.settings()
    raise CurvebreakError(
        f"method is {choice!r}. Choose one of: {', '.join(METHODS)}; "
        "or, in Python, give a settings object such as RHT(bandwidth=5)."
    )
