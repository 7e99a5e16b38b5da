"""One record with a plain change, and how to read that change from the answer of any call."""

from types import SimpleNamespace

import numpy as np

COUNT, SPLIT, WATCHED_FROM, SHIFT = 72, 48, 36, 10
ROWS = np.arange(COUNT)[:, None]
DAYS = np.datetime64("2021-01-01") + np.arange(COUNT)
NOISE, WEATHER, OTHER = np.random.default_rng(0).normal(size=(3, COUNT, 8))
STEPPED = 50 + NOISE + SHIFT * (ROWS >= SPLIT)
DRAWS = 199  # with fewer, a screen would add more


def finding(document):
    """The change that a result's JSON reports, with that result's settings."""
    kind = document["kind"]
    if kind == "report":
        is_dated = "at" in document["detection"]["settings"]
        return finding(document["detection" if is_dated else "segmentation"])
    if kind == "stability":
        return finding(document["whole"])
    if kind == "comparison":
        return finding(document["results"]["adaptive"])
    if kind == "effect":
        assert document["rejected"]
        return SimpleNamespace(**document, document=document)
    change = document.get("change") or (document.get("changes") or document.get("series"))[0]
    assert change.get("error") is None, change["error"]
    assert len(document.get("changes", [change])) == 1
    if kind == "diagnosis":
        points = len(change["coefficients"]) if document["settings"]["basis"] == "none" else 1
        change = change | {"level_shift": np.linalg.norm(change["coefficients"]) / points**0.5}
    else:
        assert (document | change).get("rejected", True)
    if kind == "screening":
        change = change | {"slopes": [change["slope_before"], change["slope_after"]]}
    return SimpleNamespace(**change, settings=document["settings"], document=document)
