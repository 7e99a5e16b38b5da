"""A straight or smooth trend at every point of the curve."""

from curvebreak.arrays import Floats
from curvebreak.background.protocol import Component, Kind, linear_source
from curvebreak.curves import Curves, time_axis
from curvebreak.errors import CurvebreakError, one_of
from curvebreak.numerics.regressors import spline_columns

# Six follow a wave and a half to within 7% of its height, and leave a third of a step's evidence.
DEGREES_OF_FREEDOM = {"linear": 1, "smooth": 6}
_CURVES_PER_TERM = 5


def design_matrix(curves: Curves, shape: object, learnt: int, beside: Floats) -> Component:
    degrees_of_freedom = DEGREES_OF_FREEDOM[one_of("trend", shape, DEGREES_OF_FREEDOM)]
    if learnt < (needed := _CURVES_PER_TERM * degrees_of_freedom):
        raise CurvebreakError(
            f"A {shape} trend needs {needed} curves, and there are {learnt}. "
            'Use the trend "linear", or a longer record.'
        )
    if degrees_of_freedom > 1 and learnt < len(curves):
        raise CurvebreakError('A smooth trend cannot be carried forward. Use the trend "linear".')
    steps = time_axis(curves).steps
    times = steps / steps[learnt - 1]
    terms = spline_columns(times, degrees_of_freedom) if degrees_of_freedom > 1 else times[:, None]
    return linear_source(terms, learnt, f"a {shape} trend")


KIND = Kind("trend", design_matrix)
