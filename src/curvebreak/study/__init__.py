"""Simulation designs, accuracy measures, power and the paper's studies."""
