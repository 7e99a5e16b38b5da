"""Matplotlib figures. The public ones are listed in ``curvebreak.plots``."""
