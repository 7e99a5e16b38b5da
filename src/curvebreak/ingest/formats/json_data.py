"""JSON and JSON Lines, as the tables and vectors that lie anywhere within them."""

import json
import re
from typing import Any

import pandas as pd

SIGNATURE = re.compile(rb'\s*(\{\s*"|\[\s*[\[{])')
_NUMBER = re.compile(r"[-.]?\d")


def read_objects(content: bytes) -> dict[str, Any]:
    try:
        found = json.loads(content)
    except json.JSONDecodeError as error:
        if error.msg != "Extra data":
            raise
        found = [json.loads(line) for line in content.splitlines() if line.strip()]
    found = _plain(found)
    return found if isinstance(found, dict) else {"data": found}


def _plain(node: Any) -> Any:
    """Lists as tables or vectors, and the objects around them as mappings."""
    if isinstance(node, list):
        return _from_list(node)
    if not isinstance(node, dict):
        return node
    names = node.get("columns") or node.get("column_names")
    if isinstance(names, list) and isinstance(node.get("data"), list) and _are_scalars(names):
        frame = pd.DataFrame(node["data"], node.get("index"), names)
        return frame.reset_index(drop=True) if _only_counts(frame.index) else frame
    if _is_keyed(node):  # by dates, each with a value or a record
        rows = [row if isinstance(row, dict) else {"value": row} for row in node.values()]
        frame = _from_records(rows)
        return frame if _only_counts(pd.Index(node)) else frame.set_axis(pd.Index(node))
    if node and all(_is_keyed(part) and _are_scalars(part.values()) for part in node.values()):
        frame = pd.DataFrame(node)
        return frame.reset_index(drop=True) if _only_counts(frame.index) else frame
    return {name: _plain(part) for name, part in node.items()}


def _from_list(items: list[Any]) -> Any:
    if _are_scalars(items):
        return pd.Series(items, dtype=object) if items else None
    if all(isinstance(item, list) and _are_scalars(item) for item in items):
        is_named = len(items) > 1 and all(isinstance(cell, str) for cell in items[0])
        is_named = is_named and not any(re.match(r"[-\d]", cell) for cell in items[0])
        frame = pd.DataFrame(items[is_named:], dtype=object)
        return frame.set_axis(items[0] if is_named else [""] * frame.shape[1], axis=1)
    parts = {str(number): item for number, item in enumerate(items, 1)}
    if all(isinstance(item, dict) for item in items):
        inner = (part for item in items[:3] for part in item.values() if isinstance(part, list))
        if max(map(len, inner), default=0) <= len(items):  # or else each wraps a longer table
            return _from_records(items)
    return {name: _plain(part) for name, part in parts.items()}


def _from_records(records: list[dict[str, Any]]) -> pd.DataFrame:
    frame = pd.json_normalize(records)
    frame = frame[[name for name in frame if _are_scalars(frame[name])]]
    # One with no number only describes the data, as a list of its fields does.
    return frame if any(_NUMBER.match(str(cell)) for cell in frame.to_numpy().flat) else frame[[]]


def _is_keyed(node: Any) -> bool:
    if not isinstance(node, dict) or len(node) < 4 or not all(key[:1].isdigit() for key in node):
        return False
    return not any(isinstance(part, list) for part in node.values())


def _are_scalars(cells: Any) -> bool:
    return not any(isinstance(cell, list | dict) for cell in cells)


def _only_counts(index: "pd.Index[Any]") -> bool:
    return [*map(str, index)] == [*map(str, range(len(index)))]
