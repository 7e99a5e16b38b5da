"""Zhao and Feng's ridge-regularized Hotelling test, exactly as published."""

from curvebreak.methods.rht.method import METHOD as METHOD
from curvebreak.methods.rht.method import RHT as RHT
