"""A real cluster of worker processes, on loopback only."""

import json
import logging
import os

import pandas as pd
import pytest

import curvebreak as cb
from curvebreak.analysis.screening import series as worker
from curvebreak.running import engines

distributed = pytest.importorskip("distributed")


@pytest.fixture(scope="module")
def client():
    with (
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            processes=True,
            host="127.0.0.1",
            dashboard_address=None,
            silence_logs=logging.CRITICAL,
        ) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        yield client


def test_files_are_read_on_workers_and_losing_one_changes_nothing(
    client, stations, tmp_path, monkeypatch
):
    for name, values in stations(16).items():
        pd.DataFrame(values, range(1950, 2010), range(1, 5)).to_csv(tmp_path / f"{name}.csv")
    (tmp_path / "empty.csv").touch()
    files = sorted(tmp_path.iterdir())
    expected = cb.screen(files, "rht", rng=0, workers=1)
    assert expected.table["error"].count() == 1
    victim = min(client.run(os.getpid).values())

    def kill_a_worker(done, _):
        if done == 5:
            os.kill(victim, 9)

    monkeypatch.setattr(worker, "series_curves", None)  # nothing can be read in this process
    checkpoint = tmp_path / "run.jsonl"
    found = cb.screen(
        files, "rht", rng=0, scheduler=client, checkpoint=checkpoint, progress=kill_a_worker
    )
    assert found.to_dict() == expected.to_dict()
    assert victim not in client.run(os.getpid).values()
    entries = list(map(json.loads, checkpoint.read_text().splitlines()[1:]))
    assert len({(entry["name"], entry["n_resamples"]) for entry in entries}) == len(entries)


def test_an_address_serves_as_well_as_a_client(client, stations):
    found = cb.screen(iter(stations().items()), "rht", rng=0, scheduler=client.scheduler.address)
    assert found.to_dict() == cb.screen(stations(), "rht", rng=0, workers=1).to_dict()


def test_covariates_travel(client, meters):
    options = {"id": "meter", "covariates": "heat", "trend": "linear", "rng": 0, "alpha": 0.01}
    found = cb.screen(meters, scheduler=client, **options)
    assert found.table["rejected"].tolist() == [True, False, False]
    assert found.to_dict() == cb.screen(meters, workers=1, **options).to_dict()


def test_workers_of_another_version_are_refused(client, stations, monkeypatch):
    monkeypatch.setattr(engines, "__version__", "0.0.1")
    with pytest.raises(cb.CurvebreakError, match="same version everywhere"):
        cb.screen(stations(), "rht", scheduler=client)


def test_a_client_that_is_closed_in_mid_run(client):
    with distributed.Client(client.scheduler.address, set_as_default=False) as own:
        results = engines.run_tasks(abs, range(1000), workers=1, scheduler=own)
        next(results)
        own.close()
        with pytest.raises(cb.CurvebreakError, match="client was closed"):
            list(results)
