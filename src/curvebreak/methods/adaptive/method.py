"""The default method: a model's Bayes factor, and the ridge CUSUM on that model's noise."""

from dataclasses import replace
from functools import partial

from curvebreak.methods.adaptive.many_changes import search
from curvebreak.methods.adaptive.one_change import test
from curvebreak.methods.adaptive.settings import Adaptive
from curvebreak.methods.protocol import Method
from curvebreak.model.known import Known


def _informed(known: Known) -> Method[Adaptive]:
    return replace(METHOD, test=partial(test, known=known), search=partial(search, known=known))


METHOD: Method[Adaptive] = Method(
    "adaptive",
    "ridge CUSUM test and Bayes factor, calibrated on this record's own noise",
    Adaptive,
    test,
    search,
    1,
    _informed,
)
