"""Dates, sizes and bands, which every method shares."""
