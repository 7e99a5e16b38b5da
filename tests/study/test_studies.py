import json
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import curvebreak as cb
from curvebreak.study import designs, studies
from curvebreak.study.summaries import summarise

STORED = Path(__file__).parent / "stored" / "format-1.jsonl"
SMALL = {"methods": ["bghk"], "replications": 2, "n_resamples": 19, "rng": 0, "workers": 1}


def small(name="location", **options):
    return cb.run_study(name, **SMALL | options)


def entries(path):
    return [json.loads(line) for line in path.read_text().splitlines()[1:]]


@pytest.fixture
def stored(tmp_path):
    return Path(shutil.copy(STORED, tmp_path))


@pytest.fixture
def batches(monkeypatch):
    """The batches that get run."""
    seen = []
    monkeypatch.setattr(studies, "run_batch", lambda b: seen.append(b) or designs.run_batch(b))
    return seen


def test_the_designs_have_the_papers_cells():
    counts = {name: (len(set(d.cells)), d.replications) for name, d in designs.STUDIES.items()}
    assert counts == {
        "size": (24, 1000),
        "power": (84, 100),
        "location": (12, 100),
        "multiple": (12, 100),
    }


def test_methods_see_the_same_records_and_cells_do_not(monkeypatch):
    seen, prepare = {}, designs.prepare

    def spy(scores, method, *rest):
        seen.setdefault(method, []).append(scores.sum())
        return prepare(scores, method, *rest)

    monkeypatch.setattr(designs, "prepare", spy)
    small(methods=["bghk", "ars", "rht"])
    short, long = cb.RHT(bandwidth=3, spacing=6), cb.RHT(bandwidth=5, spacing=10)
    assert seen["ars"] == seen["bghk"] == seen[short] + seen[long]
    assert len(set(seen["ars"])) == 24


def test_rht_recovers_two_changes_as_in_the_paper():
    table = small("multiple", methods=["rht"]).table.groupby("measure")["value"]
    assert table.mean()["true_to_estimated"] < 1
    assert table.max()["found_none"] == 0


def test_figures_and_their_errors():
    cell = designs.STUDIES["multiple"].cells[0]
    found = [{"indices": indices} for indices in ([70, 130], [], [20, 70, 128])]
    figures = np.array([figure[1:] for figure in summarise("multiple", cell, found)])
    columns = np.array([[0, 200, 2], [0, 200, 50], [0, 1, 0]])
    assert figures[:, 0] == pytest.approx(columns.mean(axis=1))
    assert figures[:, 1] == pytest.approx(columns.std(axis=1, ddof=1) / 3**0.5)

    errors = np.random.default_rng(0).integers(-9, 10, (300, 100))
    cell = designs.STUDIES["location"].cells[0]
    rmses = [[*summarise("location", cell, [{"index": 100 + e} for e in row])][1] for row in errors]
    assert rmses[0].value == pytest.approx(np.sqrt(np.mean(errors[0] ** 2)))
    spread = np.std([rmse.value for rmse in rmses])
    assert np.mean([rmse.standard_error for rmse in rmses]) == pytest.approx(spread, rel=0.15)


def test_only_bghk_under_far_errors_is_size_corrected(tmp_path):
    path = tmp_path / "power.jsonl"
    table = small("power", methods=["bghk", "sn"], checkpoint=path).table
    assert (table.size_corrected == ((table.method == "bghk") & (table.errors == "FAR"))).all()
    statistics = {
        entry["cell"]: np.array([outcome["statistic"] for outcome in entry["outcomes"]])
        for entry in entries(path)
        if entry["method"] == "bghk"
    }
    for row in table[table.size_corrected].itertuples():
        noise = f"n=200 p=21 FAR setting={row.setting}"
        changed = statistics[f"{noise} directions={row.directions} snr={row.snr:g}"]
        assert len(statistics[noise]) == 20  # so only beating them all is significant
        assert row.value == np.mean(changed > statistics[noise].max())


def test_a_checkpoint_of_format_1_opens_with_no_work_repeated(stored, batches):
    study = small(checkpoint=stored, rng=None)
    assert not batches
    assert stored.read_bytes() == STORED.read_bytes()
    assert (study.rows[0]["measure"], study.rows[0]["value"]) == ("mae", (62 + 4) / 2)


def test_a_checkpoint_takes_more_methods_and_no_other_settings(stored, batches):
    both = small(checkpoint=stored, methods=["ars", "bghk"])
    assert {batch.method for batch in batches} == {"ars"}
    assert both.table.equals(small(methods=["ars", "bghk"]).table)
    kept = stored.read_bytes()
    for other in ({"rng": 1}, {"replications": 3}, {"n_resamples": 39}, {"name": "size"}):
        with pytest.raises(cb.CurvebreakError, match="other settings"):
            small(checkpoint=stored, **other)
    assert stored.read_bytes() == kept


def test_foreign_lines_are_refused_and_other_versions_named(stored):
    stored.write_text(STORED.read_text().replace('"version":"0.1.0"', '"version":"0.0.1"', 1))
    assert "0.0.1" in small(checkpoint=stored).warnings[0]
    stored.write_text(STORED.read_text().replace('"index"', '"other"', 1))
    with pytest.raises(cb.CurvebreakError, match="Line 2"):
        small(checkpoint=stored)


def test_a_killed_run_resumes_to_the_same_result(tmp_path, batches):
    path = tmp_path / "killed.jsonl"
    script = (
        "import os, sys, curvebreak as cb\n"
        f"cb.run_study('location', **{SMALL}, checkpoint=sys.argv[1],"
        " progress=lambda done, wanted: done == 10 and os._exit(9))"
    )
    assert subprocess.run([sys.executable, "-c", script, path]).returncode == 9
    with path.open("a") as file:
        file.write('{"cell":"n=200 p=2')
    reports = []
    resumed = small(checkpoint=path, progress=lambda *counts: reports.append(counts))
    assert len(batches) == 7
    assert (reports[0], reports[-1]) == ((12, 24), (24, 24))
    assert resumed.to_dict() == small().to_dict()


def test_other_engines_give_the_same_result(monkeypatch):
    distributed = pytest.importorskip("distributed")
    expected = small(methods=["ars"]).to_dict()
    with distributed.Client(processes=False, n_workers=2, dashboard_address=None) as client:
        assert small(methods=["ars"], scheduler=client).to_dict() == expected
    monkeypatch.setattr("curvebreak.running.engines._PATIENCE", 0)
    assert small(methods=["ars"], workers=2).to_dict() == expected


def test_the_command(run):
    options = ["study", "size", "--quick", "--replications", 2, "--methods", "BGHK, ars"]
    document = json.loads(run(*options, "--json").out)
    assert document["settings"]["n_resamples"] == 199
    assert len(document["rows"]) == 48
    lines = [line.split() for line in run(*options).out.splitlines()]
    assert ["n", "p", "errors", "setting", "bghk", "ars"] in lines
    assert lines[4][:5] == ["200", "21", "IID", "1", f"{document['rows'][0]['value']:.3f}"]


@pytest.mark.parametrize(
    "option", [("--methods", "rht,pca"), ("--replications", 1), ("--n-resamples", 5)]
)
def test_the_command_refuses_bad_options(run, option):
    result = run("study", "size", "--quick", *option)
    assert (result.status, result.out) == (2, "")
    assert result.err.startswith("Error")
