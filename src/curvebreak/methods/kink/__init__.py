"""The test for a bend in a straight line, which the aspect "slope" uses."""

from curvebreak.methods.kink.method import METHOD as METHOD
