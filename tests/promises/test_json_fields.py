"""Programs read our JSON, so no field of format 1 may go or change its type."""

import json
from pathlib import Path

import numpy as np
import pytest

import curvebreak as cb

PROMISED = json.loads(Path(__file__).with_name("fields_format_1.json").read_text())
QUICK = {"n_resamples": 99, "rng": 0}
METHODS = ("adaptive", "rht", "ars", "bghk", "sn")


def sample():
    return cb.simulate(80, changes=[40], jumps=[[3]], rng=0)


def analysis(function, *arguments):
    return lambda: function(sample().curves(24), *arguments, **QUICK)


RESULTS = {
    **{f"detection {method}": analysis(cb.detect, method) for method in METHODS},
    **{f"segmentation {method}": analysis(cb.segment, method) for method in METHODS},
    "comparison": analysis(cb.compare),
    "report": analysis(cb.report),
    "diagnosis": analysis(cb.diagnose, [40]),
    "stability": analysis(cb.rolling, 76),
    "screening": lambda: cb.screen({"one": sample().curves(24)}, workers=1, **QUICK),
    "power": lambda: cb.power([0.1, 0], 600, covariance=np.eye(2), n_resamples=400, rng=0),
    "study": lambda: cb.run_study("location", methods=["bghk"], replications=2, rng=0, workers=1),
    "sample": sample,
}


def fields(value, path=""):
    """Paths such as /changes/0/index:number. A document within another has a test of its own."""
    if isinstance(value, dict) and path and "format" in value:
        yield f"{path}:{value['kind']}"
    elif isinstance(value, dict):
        for name, entry in value.items():
            yield from fields(entry, f"{path}/{name}")
    elif value in (None, []) or path.endswith(("warnings", "notes")):
        yield path
    elif isinstance(value, list):
        yield from fields(value[0], f"{path}/0")
    else:
        yield path + {str: ":text", bool: ":flag"}.get(type(value), ":number")


@pytest.mark.parametrize("name", RESULTS)
def test_no_field_is_lost(name):
    document = RESULTS[name]().to_dict()
    assert document["format"] == 1
    assert set(PROMISED[name]) - set(fields(document)) == set()
