"""The paper's formulas as plain loops: slow, and easy to check against the text."""

import math

import numpy as np


def long_run_covariance(scores, coefficients, spacing, bandwidth, exponent):
    order = len(coefficients) - 1
    count = len(scores) - order * spacing
    differences = [
        sum(c * scores[order * spacing + i - q * spacing] for q, c in enumerate(coefficients))
        for i in range(count)
    ]
    total = 0
    for lag in range(1 - bandwidth, bandwidth):
        r = abs(lag)
        product = sum(np.outer(differences[i], differences[i - r]) for i in range(r, count))
        total += (
            (1 - (r / bandwidth) ** exponent) * (product if lag >= 0 else product.T) / (count - r)
        )
    return total


def standardised(scores, covariance, ridge, start, split, end):
    """D of the paper, with an explicit inverse."""
    inverse = np.linalg.inv(covariance + ridge * np.trace(covariance) * np.eye(len(covariance)))
    delta = scores[split:end].mean(axis=0) - scores[start:split].mean(axis=0)
    form = (split - start) * (end - split) / (end - start) * delta @ inverse @ delta
    weights = inverse @ covariance
    return (form - np.trace(weights)) / math.sqrt(2 * np.trace(weights @ weights))


def wild_segmentation(scores, covariance, ridges, intervals, threshold):
    """Algorithm 4.1, with a tenth trimmed from each end of every interval."""

    def peak(start, end):
        edge = -(-(end - start) // 10)
        heights = [
            (max(standardised(scores, covariance, a, start, k, end) for a in ridges), -k)
            for k in range(start + edge, end - edge + 1)
            if start < k < end
        ]
        return max(heights, default=None)

    peaks = {(s, e): peak(s, e) for s, e in intervals}

    def split(start, end):
        inside = [top for (s, e), top in peaks.items() if start <= s and e <= end and top]
        if not inside or max(inside)[0] <= threshold:
            return []
        k = -max(inside)[1]
        return [*split(start, k), k, *split(k, end)]

    edges = [0, *split(0, len(scores)), len(scores)]
    refined = []
    for before, change, after in zip(edges, edges[1:], edges[2:], strict=False):
        top = peak((before + change) // 2, (change + after) // 2)
        refined.append(-top[1] if top else change)
    return refined
