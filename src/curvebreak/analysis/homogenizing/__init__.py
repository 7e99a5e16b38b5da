"""Correct a whole network of stations."""
