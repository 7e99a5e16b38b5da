"""What the analyses return."""

from curvebreak.analysis.results.change import Change as Change
from curvebreak.analysis.results.findings import Detection as Detection
from curvebreak.analysis.results.findings import Segmentation as Segmentation
