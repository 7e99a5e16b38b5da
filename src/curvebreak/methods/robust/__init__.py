"""The default test, of a median curve in noise with heavy tails."""

from curvebreak.methods.robust.method import METHOD as METHOD
from curvebreak.methods.robust.method import Robust as Robust
