"""The mean curve: the scores are their own series."""

from curvebreak.arrays import weighted
from curvebreak.aspects.protocol import Aspect

ASPECT = Aspect(
    "mean",
    "the mean curve",
    pose=lambda scores, known: (scores, known),
    gauge=lambda record: weighted(record.values, record.projection.weights),
    describe=lambda record, rows: {},
)
