"""Run several tests on the same curves."""

from collections.abc import Iterable
from typing import Any

from curvebreak.analysis.detect import detect
from curvebreak.analysis.inputs import Seed, root_seed
from curvebreak.analysis.results.comparison import Comparison
from curvebreak.errors import CurvebreakError
from curvebreak.ingest.unfolding import testable
from curvebreak.methods.registry import OF_THE_MEAN, resolve
from curvebreak.model.fit import sharing_fits
from curvebreak.numerics.bases import BasisOption
from curvebreak.records import Record
from curvebreak.running.progress import Progress


@sharing_fits()
def compare(
    curves: object,
    methods: Iterable[object] | None = None,
    *,
    basis: BasisOption = None,
    alpha: float = 0.05,
    n_resamples: int = 1999,
    rng: Seed = None,
    workers: int | None = None,
    progress: Progress = False,
) -> Comparison:
    """Test for one change by several methods, with one seed.

    This shows whether a conclusion depends on the method. It is no way to choose one: the
    smallest of several p-values is not a p-value.

    Args:
        methods: Names or settings objects, at most one for each method. By default the five
            tests of the mean, without "robust".

    The other arguments are those of ``detect``.

    Returns:
        A ``Comparison``, whose ``results`` hold each method's ``Detection`` by its name.

    Examples:
        >>> import curvebreak as cb
        >>> both = cb.compare(cb.nile(), ["adaptive", "ars"], rng=0)
        >>> {name: found.change.first_after for name, found in both.results.items()}
        {'adaptive': 1899, 'ars': 1899}

    References:
        Zhao, P. and Feng, L. Adaptive Ridge-Regularized Hotelling Change-Point Tests for Functional
        Data. It describes "rht", and compares it with "ars" (Aue, Rice and Sönmez 2018), "bghk"
        (Berkes and others 2009) and "sn" (Zhang and others 2011).
    """
    chosen = _by_name(OF_THE_MEAN if methods is None else methods)
    curves, seed = testable(curves), root_seed(rng)
    results = {
        name: detect(
            curves,
            settings,
            basis=basis,
            alpha=alpha,
            n_resamples=n_resamples,
            rng=seed,
            workers=workers,
            progress=progress,
        )
        for name, settings in chosen.items()
    }
    return Comparison(Record(results))


def _by_name(methods: object) -> dict[str, Any]:
    listed = list(methods) if isinstance(methods, Iterable) and not isinstance(methods, str) else []
    if not listed:
        raise CurvebreakError(
            f'methods is {methods!r}. Give a list such as ["rht", "sn"], or None for all of them.'
        )
    chosen: dict[str, Any] = {}
    for method, settings in map(resolve, listed):
        if method.name in chosen:
            raise CurvebreakError(f"methods lists {method.name} twice. Give each method once.")
        chosen[method.name] = settings
    return chosen
