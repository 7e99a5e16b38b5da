"""Set our reruns of the paper's studies beside its tables, as Markdown for docs/paper.md.

    python benchmarks/paper.py FOLDER [--methods rht,ars]

FOLDER keeps one checkpoint for each study, so finished work is read and not repeated.
paper_figures.csv holds the numbers printed in Zhao and Feng's section 5.
"""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd

import curvebreak as cb

DRAWS = 199
PLACE = ["n", "p", "errors", "setting", "directions"]


def published():
    """The paper's figures, with the standard errors that follow from what it prints."""
    printed = pd.read_csv(Path(__file__).with_name("paper_figures.csv"))
    long = printed.melt(["measure", *PLACE], var_name="method")
    values = long.pivot(index=[*PLACE, "method"], columns="measure", values="value")
    errors = {
        "rejection_rate": np.sqrt(values.rejection_rate * (1 - values.rejection_rate) / 1000),
        "mae": np.sqrt((values.rmse**2 - values.mae**2) / 99),
        "rmse": values.rmse * np.nan,
        "true_to_estimated": values.true_to_estimated_sd / 10,
        "estimated_to_true": values.estimated_to_true_sd / 10,
    }
    parts = (
        pd.DataFrame({"measure": measure, "paper": values[measure], "paper_error": error})
        for measure, error in errors.items()
    )
    return pd.concat(parts).dropna(subset="paper").reset_index()


def markdown(cells):
    rows = [list(cells.columns), ["---"] * cells.shape[1], *cells.astype(object).to_numpy()]
    return "\n".join("| " + " | ".join(map(str, row)) + " |" for row in rows)


def spread_methods(table, index, texts):
    cells = table.assign(text=texts).pivot_table("text", index, "method", "first", sort=False)
    return markdown(cells.reset_index())


def beside_paper(study, measure, index, decimals):
    table = study.table.query("measure == @measure").merge(published(), how="left")
    error = np.hypot(table.standard_error, table.paper_error)
    table["z"] = (table.value - table.paper) / error
    texts = []
    for row in table.itertuples():
        text = f"{row.value:.{decimals}f} ± {row.standard_error:.{decimals}f}"
        text += "" if np.isnan(row.paper) else f" ({row.paper:.{decimals}f})"
        texts.append(f"**{text}**" if abs(row.z) > 3 else text)
    summary = table.groupby("method", sort=False).agg(
        mean=("value", "mean"),
        paper=("paper", "mean"),
        lowest=("value", "min"),
        highest=("value", "max"),
        largest_z=("z", lambda z: z.abs().max()),
    )
    print(f"\n## {study.name}: {measure}\n\n{spread_methods(table, index, texts)}")
    print(f"\n{markdown(summary.round(4).reset_index())}")


def power_tables(study):
    table = study.table.pivot_table(
        "value", ["errors", "setting", "directions", "method"], "snr", sort=False
    )
    for snr in (0.003, 0.01):
        at_snr = study.table.query("snr == @snr")
        texts = [f"{row.value:.2f} ± {row.standard_error:.2f}" for row in at_snr.itertuples()]
        print(f"\n## power at SNR {snr}\n\n{spread_methods(at_snr, PLACE[2:], texts)}")
    means = table.groupby(["errors", "method"], sort=False).mean().map("{:.2f}".format)
    print(f"\n## mean power\n\n{markdown(means.rename(columns=str).reset_index())}")


def one_change_in_view(records=100):
    """The rivals' first test, on the whole two-change record and on a part that holds just one."""
    rates = []
    for spectrum in ("finite", "fast", "slow"):
        for seed in range(records):
            noise = cb.Noise(spectrum=spectrum)
            scores = cb.simulate(200, noise, changes=[70, 130], snr=0.1, rng=seed).scores
            for method, draws in (("ars", DRAWS), ("bghk", DRAWS), ("sn", 1999)):
                for end in (200, 130):
                    found = cb.detect(
                        scores[:end], method, basis="none", n_resamples=draws, rng=seed
                    )
                    rates.append((spectrum, f"{method}, curves 1-{end}", found.rejected))
    table = pd.DataFrame(rates, columns=["spectrum", "test", "rejected"])
    means = table.pivot_table("rejected", "spectrum", "test", sort=False).map("{:.2f}".format)
    print(f"\n## rejections by the first test\n\n{markdown(means.reset_index())}")


def refinement_windows(records=100):
    """RHT's last step under FAR errors, started from the true changes, in two sets of windows."""
    choices = {"midpoints": [(35, 100), (100, 165)], "neighbours": [(0, 130), (70, 200)]}
    options = {"basis": "none", "threshold": -1e9, "max_changes": 1, "rng": 0}
    distances = []
    for spectrum in ("finite", "fast", "slow"):
        for seed in range(records):
            noise = cb.Noise(spectrum=spectrum, far=0.5)
            scores = cb.simulate(200, noise, changes=[70, 130], snr=0.1, rng=seed).scores
            for name, windows in choices.items():
                searches = (
                    cb.segment(scores, cb.RHT(bandwidth=5), intervals=[window], **options)
                    for window in windows
                )
                found = [search.details["unrefined_indices"][0] for search in searches]
                distances.append((name, cb.hausdorff([70, 130], found, 200).true_to_estimated))
    table = pd.DataFrame(distances, columns=["windows", "distance"])
    means = table.groupby("windows").distance.agg(["mean", "sem"]).round(2)
    print(f"\n## refinement\n\n{markdown(means.reset_index())}")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--methods", type=lambda text: text.split(","))
    options = parser.parse_args()
    options.folder.mkdir(parents=True, exist_ok=True)

    def study(name):
        path = options.folder / f"{name}.jsonl"
        return cb.run_study(
            name, methods=options.methods, n_resamples=DRAWS, checkpoint=path, rng=0, progress=True
        )

    beside_paper(study("size"), "rejection_rate", PLACE[:4], 3)
    power_tables(study("power"))
    location, multiple = study("location"), study("multiple")
    for measure in ("mae", "rmse"):
        beside_paper(location, measure, PLACE[2:], 2)
    for measure in ("true_to_estimated", "estimated_to_true", "found_none"):
        beside_paper(multiple, measure, PLACE[2:], 2)
    one_change_in_view()
    refinement_windows()


if __name__ == "__main__":
    main()
