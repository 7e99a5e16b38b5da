"""NumPy's .npy files."""

from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from curvebreak.errors import CurvebreakError
from curvebreak.ingest.sources import Source


def read_npy(source: Source) -> NDArray[Any]:
    mode: Any = "r" if isinstance(source.content, Path) else None
    with source.parsing():
        try:
            array: NDArray[Any] = np.load(source.opened(), mmap_mode=mode, allow_pickle=False)
        except ValueError as error:
            if "object" not in str(error).lower():
                raise
            raise CurvebreakError(
                f"{source.name} holds pickled Python objects, which are never loaded because they "
                "can run code. Save an array of plain numbers."
            ) from None
    return array
