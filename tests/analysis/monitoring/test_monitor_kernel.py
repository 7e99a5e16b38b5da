import numpy as np
import pytest

from curvebreak.analysis.monitoring.scanner import ChartDesign, Scanner
from curvebreak.aspects.sequential import on_history


def plain_forms(record, times, learnt, ridge, radius, windows):
    history = record[:learnt]
    filters = (history[1:] * history[:-1]).sum(axis=0) / (history[1:] ** 2).sum(axis=0)
    left = history[1:] - filters * history[:-1]
    covariance = left.T @ left / len(left)
    precision = np.linalg.inv(covariance + ridge * np.trace(covariance) * np.eye(len(covariance)))
    past, cut = np.zeros(record.shape[1]), []
    for row in record:
        surprise = row - filters * past
        cut.append(surprise * min(1, radius / np.sqrt(surprise @ precision @ surprise)))
        past = filters * past + cut[-1]
    cut = np.array(cut) - np.mean(cut[:learnt], axis=0)
    energy = np.einsum("tj,jk,tk->t", np.diff(cut, axis=0), precision, np.diff(cut, axis=0))
    spread = np.sum((times[:learnt] - times[:learnt].mean()) ** 2)
    forms = np.zeros((len(record) - learnt, len(windows)))
    for end in range(learnt + 1, len(record) + 1):
        for number, window in enumerate(windows[windows <= end - learnt]):
            mean, ahead = cut[end - window : end].mean(axis=0), times[end - window : end].mean()
            variance = 1 / window + 1 / learnt + (ahead - times[:learnt].mean()) ** 2 / spread
            variance_profile = (
                energy[: end - 1][-max(window, 20) :].mean() / energy[: learnt - 1].mean()
            )
            forms[end - learnt - 1, number] = (
                mean @ precision @ mean / variance / max(1, variance_profile)
            )
    return forms


def test_the_kernels_follow_the_plain_formula(generator):
    times, design = np.arange(90.0), ChartDesign(50, np.array([3, 8, 30]), (0.01, 1.0), (3.0, 1.2))
    scanner = Scanner(design, on_history(times[:, None], 50), 4)
    records = generator.standard_normal((90, 4, 16)) * [[1], [0.5], [0.3], [0.2]]
    records[1:] += 0.5 * records[:-1, ::-1] + 0.4 * records[:-1]
    records[60] += 1e6
    records[75:] *= 2
    scanner.record[:] = records
    every, peaks = list(scanner.forms(40)), list(scanner.forms(1))
    for forms, peak, ridge, radius in zip(every, peaks, design.ridges, design.radii, strict=True):
        for lane in (0, 15):
            wanted = plain_forms(records[:, :, lane], times, 50, ridge, radius, design.windows)
            assert forms[:, :, lane] == pytest.approx(wanted, rel=2e-3, abs=1e-4)
        assert (peak[0] == forms.max(axis=0)).all()
