"""Redraw the figure of the README and the tutorial."""

from pathlib import Path

import curvebreak as cb

figure = cb.detect(cb.el_nino(), rng=0).plot()
figure.savefig(Path(__file__).with_suffix(".png"), dpi=130)
