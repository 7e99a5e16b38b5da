"""How every kernel is compiled."""

import hashlib
import re
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, NoReturn, TypeVar, cast

import numba

from curvebreak._version import __version__
from curvebreak.errors import CurvebreakError

_Function = TypeVar("_Function", bound=Callable[..., Any])
_PACKAGE = Path(__file__).parents[1]
_IMPORT = re.compile(r"^ *(?:from|import) (curvebreak[\w.]*)(?: import (\([^)]*|.*))?", re.M)
_OPTIONS: dict[str, Any] = {
    "nogil": True,
    "error_model": "numpy",
    "fastmath": {"contract"},
    "no_cfunc_wrapper": True,  # nothing calls a kernel from C, and the wrapper is slow to compile
}


def kernel(function: _Function) -> _Function:
    """Compile on first use, keep the result on disk, and release the GIL while running."""
    if vars(numba.config)["DISABLE_JIT"]:
        return cast(_Function, _refuse)
    # Numba's cache watches only the kernel's own file, but names its entries after the function.
    function.__qualname__ += f"_{_fingerprint(function.__module__)}"
    try:
        return cast(_Function, numba.njit(cache=True, **_OPTIONS)(function))
    except RuntimeError:  # there is nowhere to write a cache, as in a read-only container
        return cast(_Function, numba.njit(**_OPTIONS)(function))


@cache
def _fingerprint(module: str) -> str:
    """Of the module's source, and of all in this package that it imports, however indirectly."""
    reached, waiting = set(), {module}
    while waiting:
        reached.add(name := waiting.pop())
        waiting |= _imports(name) - reached
    sources = [__version__.encode(), *map(_source, sorted(reached))]
    return hashlib.sha256(b"".join(sources)).hexdigest()[:12]


@cache
def _imports(module: str) -> frozenset[str]:
    """Some are names within modules, which have no source of their own."""
    found = set()
    for parent, names in _IMPORT.findall(_source(module).decode()):
        found |= {parent, *(f"{parent}.{name}" for name in re.findall(r"\w+", names))}
    return frozenset(found)


@cache
def _source(module: str) -> bytes:
    path = _PACKAGE.joinpath(*module.split(".")[1:])
    files = (path.with_suffix(".py"), path / "__init__.py")
    return next((file.read_bytes() for file in files if file.is_file()), b"")


def _refuse(*_: Any) -> NoReturn:
    raise CurvebreakError(
        "NUMBA_DISABLE_JIT is set, and curvebreak's kernels run only when compiled. Unset it, or "
        "set it to 0, and start again."
    )
