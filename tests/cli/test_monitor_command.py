import json

import numpy as np
import pandas as pd
import pytest


@pytest.fixture
def monitor(run, tmp_path, generator):
    """Run the command on a meter's file, as it stood after so many hours. Day 90 is a change."""
    times = pd.date_range("2025-01-01", periods=110 * 24, freq="h")
    heat = np.repeat(generator.normal(10, 4, 110), 24) + generator.standard_normal(len(times))
    load = 50 - 9 * (times.day_of_week > 4) + heat + generator.standard_normal(len(times))
    load[90 * 24 :] -= 3
    table, path = pd.DataFrame({"time": times, "load": load, "heat": heat}), tmp_path / "meter.csv"

    def command(hours, *options):
        table[:hours].to_csv(path, index=False)
        reading = ("--value", "load", "--period", "day", "--adjust", "weekday")
        asked = ("--at", "2025-03-12", "--covariates", "heat", "--n-resamples", 199)
        return run("monitor", path, *reading, *asked, *options)

    return command


def test_the_status_tells_a_scheduled_job(monitor):
    quiet = monitor(85 * 24 + 7, "--fail-on-alarm", "--fail-past-horizon")
    assert quiet.status == 0
    assert quiet.out.startswith("No alarm in the 15 curves up to 2025-03-26.")
    rung = monitor(96 * 24, "--fail-on-alarm", "--json")
    found = json.loads(rung.out)
    assert (rung.status, found["status"], found["kind"]) == (3, "alarm", "monitoring")
    assert found["change"]["first_after"] == "2025-04-01"
    later = monitor(110 * 24, "--json")
    assert (later.status, json.loads(later.out)["alarm_label"]) == (0, found["alarm_label"])


def test_a_spent_horizon_can_fail_the_job(monitor):
    spent = monitor(110 * 24, "--horizon", 10, "--fail-on-alarm", "--fail-past-horizon")
    assert spent.status == 4
    assert "Set --at to 2025-03-22." in spent.out
