"""How every kernel is compiled."""

from collections.abc import Callable
from typing import Any, NoReturn, TypeVar, cast

import numba

from curvebreak.errors import CurvebreakError

_Function = TypeVar("_Function", bound=Callable[..., Any])
_OPTIONS: dict[str, Any] = {
    "nogil": True,
    "error_model": "numpy",
    "fastmath": {"contract"},
    "no_cfunc_wrapper": True,  # nothing calls a kernel from C, and the wrapper is slow to compile
}


def kernel(function: _Function) -> _Function:
    """Compile on first use, keep the result on disk, and release the GIL while running.

    Numba's cache watches only the kernel's own file: after editing ``lanes.py``, or a kernel
    that another file calls, delete the ``__pycache__`` folders.
    """
    if vars(numba.config)["DISABLE_JIT"]:
        return cast(_Function, _refuse)
    try:
        return cast(_Function, numba.njit(cache=True, **_OPTIONS)(function))
    except RuntimeError:  # there is nowhere to write a cache, as in a read-only container
        return cast(_Function, numba.njit(**_OPTIONS)(function))


def _refuse(*_: Any) -> NoReturn:
    raise CurvebreakError(
        "NUMBA_DISABLE_JIT is set, and curvebreak's kernels run only when compiled. Unset it, or "
        "set it to 0, and start again."
    )
