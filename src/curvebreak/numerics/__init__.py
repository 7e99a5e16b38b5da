"""Arrays in, arrays out: bases, covariances and scan kernels."""
