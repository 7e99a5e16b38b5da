"""The default method: the ridge CUSUM family, calibrated for the sample in hand."""

from curvebreak.methods.adaptive.method import METHOD as METHOD
from curvebreak.methods.adaptive.settings import Adaptive as Adaptive
