"""A network of stations as one model: the regional weather, each station's own steps, and noise.

Time is counted in *steps*, such as months, on one axis for all stations. A curve spans a fixed
number of them, its *seasons*. Holes are NaN.
"""
