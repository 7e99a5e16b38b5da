"""Open a NetCDF file, whole and with all its groups."""

import io
import math
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

from curvebreak.errors import CurvebreakError, optional_library
from curvebreak.ingest.formats.cf_times import with_decodable_times
from curvebreak.ingest.notes import Notes
from curvebreak.ingest.sources import Source

_TYPE_SIZES = dict(enumerate((1, 1, 2, 4, 4, 8, 1, 2, 4, 8, 8), 1))  # of the classic format


@contextmanager
def open_netcdf(source: Source, notes: Notes) -> Iterator[dict[str, Any]]:
    """An xarray Dataset for each group, by its path. Values stay on disk until asked for."""
    xarray, netcdf = (optional_library(name, "Reading NetCDF") for name in ("xarray", "netCDF4"))
    # xarray remarks on fill values and calendars that it then handles correctly.
    with warnings.catch_warnings(action="ignore", category=xarray.SerializationWarning):
        with source.parsing():
            _require_whole(source)
            if isinstance(source.content, Path):
                file = netcdf.Dataset(source.content.resolve())
            else:
                file = netcdf.Dataset("input", memory=source.content)
        with file:
            with source.parsing():
                groups = {
                    group.path: _decoded(xarray, group, source, notes) for group in _groups(file)
                }
            yield groups


def _groups(group: Any) -> Iterator[Any]:
    yield group
    for child in group.groups.values():
        yield from _groups(child)


def _decoded(xarray: Any, group: Any, source: Source, notes: Notes) -> Any:
    raw = xarray.open_dataset(xarray.backends.NetCDF4DataStore(group), decode_cf=False)
    try:
        return xarray.decode_cf(with_decodable_times(raw, notes), decode_timedelta=False)
    except (ValueError, OverflowError) as error:
        raise CurvebreakError(
            f"The times in {source.name} cannot be decoded ({str(error).split('. ')[0]}). "
            "Give the time variable CF units, such as 'days since 1900-01-01'."
        ) from None


def _require_whole(source: Source) -> None:
    """The library reads the lost end of a classic file as zeros."""
    content = source.content
    with content.open("rb") if isinstance(content, Path) else io.BytesIO(content) as file:
        size = file.seek(0, io.SEEK_END)
        file.seek(0)
        if file.read(3) == b"CDF" and (needed := _classic_size(file, size)) > size:
            raise source.damaged(f"it has {size:,} of its {needed:,} bytes")


def _classic_size(file: IO[bytes], size: int) -> int:
    """Where the data ends, by the header's grammar in the NetCDF classic format specification."""
    version = file.read(1)[0]
    count_width, offset_width = (8 if version == 5 else 4), (4 if version == 1 else 8)

    def number(width: int = count_width) -> int:
        if file.tell() + width > size:
            raise EOFError("its header is incomplete")
        return int.from_bytes(file.read(width))

    def skip(length: int) -> None:
        file.seek(min(length + -length % 4, size), io.SEEK_CUR)

    def named_items() -> Iterator[None]:
        number(4)  # the list's tag
        for _ in range(number()):
            skip(number())
            yield

    def skip_attributes() -> None:
        for _ in named_items():
            skip(_TYPE_SIZES[number(4)] * number())

    records = number()
    lengths = [number() for _ in named_items()]  # 0 for the dimension of the records
    skip_attributes()
    ends, slabs = [0], []
    for _ in named_items():
        shape = [lengths[number()] for _ in range(number())]
        skip_attributes()
        slab = _TYPE_SIZES[number(4)] * math.prod(filter(None, shape))
        number()  # the same size, which overflows in large files
        ends.append(number(offset_width) + slab)
        if 0 in shape:
            slabs.append((ends.pop(), slab))
    stride = sum(slab + (-slab % 4 if len(slabs) > 1 else 0) for _, slab in slabs)
    if 0 < records < 256**count_width - 1:  # all ones means that the count was left open
        ends += [end + (records - 1) * stride for end, _ in slabs]
    return max(ends)
