"""Every option of reading, in every command, on a file that needs it."""

import dataclasses
import zipfile

import numpy as np
import pandas as pd
import pytest
from contract.known import COUNT, DAYS, NOISE, SHIFT, SPLIT, STEPPED, WATCHED_FROM, finding

import curvebreak as cb
from curvebreak.cli.reading import ReadOptions

TIMES = pd.date_range(DAYS[0], periods=STEPPED.size, freq="3h")
LOAD = STEPPED.ravel()
DAY = np.repeat(np.arange(COUNT), 8)
DECOY = 50 + NOISE.ravel()[::-1] + 30 * (DAY >= 40)  # which changes at another date
TABLE = pd.DataFrame({"time": TIMES, "load": LOAD})
WIDE = pd.DataFrame(STEPPED, pd.Index(DAYS, name="date"), range(0, 24, 3))
HOUR = pd.Timedelta(hours=1)


def text(table=TABLE, **options):
    return table.to_csv(index=False, **options).encode()


def zipped(path):
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("other.csv", text(TABLE.assign(load=DECOY)))
        archive.writestr("load.csv", text())


def spoilt(rows, value):
    return text(TABLE.assign(load=np.where(rows, value, LOAD)))


def outside(days):
    return pd.DataFrame({"time": TIMES + pd.Timedelta(days=days), "load": DECOY})


# The file, and its flags.
CASES = {
    "time": (text(TABLE.assign(sent=TIMES + 240 * HOUR).iloc[:, ::-1]), "--time time --value load"),
    "value": (text(TABLE.assign(heat=DECOY).iloc[:, ::-1]), "--value load"),
    "position": (
        text(pd.DataFrame({"date": TIMES.date, "load": LOAD, "k": TIMES.hour})),
        "--position k",
    ),
    "where": (
        text(pd.concat([TABLE.assign(site="x", load=DECOY), TABLE.assign(site="y")])),
        "--where site=y",
    ),
    "layout": (WIDE.T.to_csv().encode(), "--layout columns"),
    "sheet": (zipped, "--sheet load.csv"),
    "header": (b"site,code\nx,y\n" + text(), "--header 3"),
    "na": (spoilt(np.arange(LOAD.size) % 37 == 10, 7777), "--na 7777"),
    "decimal": (text(sep=";", decimal=",", float_format="%.3f"), "--decimal ,"),
    "encoding": (
        TABLE.assign(Łódź=LOAD, load=DECOY).to_csv(index=False).encode("cp1250"),
        "--encoding cp1250 --value Łódź",
    ),
    "date_order": (text(date_format="%y/%m/%d %H:%M"), "--date-order ymd"),
    "timezone": (
        text(TABLE.assign(time=TIMES.tz_localize("Asia/Tokyo").tz_convert("UTC"))),
        "--timezone Asia/Tokyo",
    ),
    "stamps": (text(TABLE.assign(time=TIMES + 3 * HOUR)), "--stamps end"),
    "period": (text(), "--period day"),
    "start": (text(TABLE.assign(time=TIMES + 18 * HOUR)), "--start 18"),
    "since": (text(pd.concat([outside(-COUNT), TABLE])), f"--from {DAYS[0]}"),
    "until": (text(pd.concat([TABLE, outside(COUNT)])), f"--to {DAYS[-1]}"),
    "exclude": (spoilt((DAY >= 10) & (DAY < 18), DECOY + 99), f"--exclude {DAYS[10]}..{DAYS[17]}"),
    "max_gap": (spoilt((DAY == 5) & (TIMES.hour % 21 > 6), np.nan), "--max-gap 4"),
    "gaps": (spoilt((DAY == 5) & (TIMES.hour > 6), np.nan), "--gaps keep"),
    "points": (text(), "--points 5"),
    "log": (text(TABLE.assign(load=np.exp(LOAD - 45))), "--log"),
    "adjust": (text(TABLE.assign(load=LOAD + 40 * (DAY % 7 == 2))), "--adjust weekday"),
    "totals": (
        text(pd.DataFrame({"date": np.append(DAYS, DAYS[-1] + 1), "load": [*STEPPED[:, 0], None]})),
        "--totals",
    ),
    "unit": (text(), "--unit kWh"),
}
NEEDS = {"monitor": ["--at", DAYS[WATCHED_FROM]], "rolling": ["--window", 64]}
NEEDS["effect"] = ["--at", DAYS[SPLIT]]


@pytest.fixture
def written(tmp_path):
    def write(option):
        content, flags = CASES[option]
        path = tmp_path / ("data.zip" if callable(content) else "data.csv")
        content(path) if callable(content) else path.write_bytes(content)
        return path, *flags.split()

    return write


@pytest.mark.parametrize("option", CASES)
@pytest.mark.parametrize("command", ["detect", "screen", "monitor", "effect"])
def test_the_change_is_found(command, option, answer, written):
    found = finding(answer(command, *written(option), *NEEDS.get(command, [])))
    if (command, option) == ("effect", "log"):  # it answers in the file's own unit
        found.level_shift = np.log1p(found.percent / 100)
    assert (found.first_after, found.level_shift) == (str(DAYS[SPLIT]), pytest.approx(SHIFT, abs=1))
    data = found.document.get("data") or vars(found)
    assert data["n_curves"] == COUNT - 8 * (option == "exclude")
    if command != "screen":
        assert data["n_points"] == {"points": 5, "totals": 1}.get(option, 8)
        assert (data["unit"] == "kWh") == (option == "unit")


@pytest.mark.parametrize("option", CASES)
def test_inspect_writes_the_curves(option, run, written, tmp_path):
    assert run("inspect", *written(option), "-o", tmp_path / "out.csv").status == 0
    table = pd.read_csv(tmp_path / "out.csv", index_col=0)
    assert_steps(table.to_numpy(), table.index)


class Handed(Exception):
    pass


@pytest.mark.parametrize("option", CASES)
@pytest.mark.parametrize("command", ["segment", "report", "rolling", "diagnose"])
def test_the_slower_commands_hand_on_the_curves(command, option, answer, written, monkeypatch):
    def stop(curves, *_, **__):
        raise Handed(curves)

    monkeypatch.setattr(cb, command, stop)
    with pytest.raises(Handed) as handed:
        answer(command, *written(option), *NEEDS.get(command, []))
    (curves,) = handed.value.args
    assert_steps(curves.values, list(map(str, curves.labels)))


def assert_steps(values, labels):
    levels, late = values.mean(axis=1), np.array(labels) >= str(DAYS[SPLIT])
    assert late.sum() == COUNT - SPLIT
    assert levels[late].mean() - levels[~late].mean() == pytest.approx(SHIFT, abs=1)
    assert levels[late].min() > levels[~late].max()


def test_no_option_lacks_a_case():
    assert {each.name for each in dataclasses.fields(ReadOptions)} == set(CASES)
