"""Redraw the figure of the README."""

from pathlib import Path

import curvebreak as cb

figure = cb.detect(cb.mauna_loa(), rng=0).plot()
figure.savefig(Path(__file__).with_suffix(".png"), dpi=130)
