"""The self-normalised CUSUM test on principal components, which needs no bandwidth."""

from curvebreak.methods.sn.method import METHOD as METHOD
from curvebreak.methods.sn.method import SN as SN
