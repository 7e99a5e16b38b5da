"""A table that is read in pieces gives the series that reading it whole gives."""

import numpy as np
import pandas as pd
import pytest

import curvebreak as cb
from curvebreak.ingest.many import long_tables, opening, pieces
from curvebreak.ingest.notes import Notes


@pytest.fixture
def table():
    levels = [
        ["7", "12", "3b", "007"],
        ["rain", "flow"],
        pd.date_range("1990", periods=60, freq="MS"),
    ]
    table = pd.MultiIndex.from_product(levels, names=["site", "kind", "date"]).to_frame(index=False)
    return table.assign(amount=np.random.default_rng(0).normal(size=len(table)).round(2))


def series_in(path):
    with opening.open_batch(path, ("site",), {"where": {"kind": "flow"}}, Notes()) as batch:
        found = {}
        for name in reversed(list(batch.series)):
            try:
                found[name] = cb.read(batch.series[name]).values.tolist()
            except cb.CurvebreakError as error:
                found[name] = str(error)
        return list(found.items())


def in_pieces(monkeypatch, path):
    monkeypatch.setattr(pieces, "CELLS", 300)
    monkeypatch.setattr(pieces, "BYTES", 2000)
    return series_in(path)


@pytest.mark.parametrize("order", ["kind", "date"])
@pytest.mark.parametrize("name", ["a.csv", "a.csv.gz", "a.parquet", "folder"])
def test_pieces_add_up(table, tmp_path, monkeypatch, name, order):
    table, path = table.sort_values(order, kind="stable"), tmp_path / name
    if "csv" in name:
        table.astype({"amount": object}).replace({table["amount"][430]: "ice"}).to_csv(
            path, index=False
        )
    else:
        table.to_parquet(path, partition_cols=["site"] if name == "folder" else None)
    whole = series_in(path)
    assert {name for name, _ in whole} == {"7", "12", "3b", "007"}
    assert (
        dict(whole)["7"]
        == table.query("site == '7'").sort_index()["amount"][60:].values.reshape(5, 12).tolist()
    )
    monkeypatch.setattr(long_tables, "read_parquet", None)  # so that it cannot be read whole
    monkeypatch.setattr(long_tables.loading, "load_source", None)
    assert in_pieces(monkeypatch, path) == whole


def test_a_file_that_is_not_plain_rows_is_read_whole(table, tmp_path, monkeypatch):
    (tmp_path / "a.csv").write_text(table.to_csv(index=False) + "\nSource: a gauge\n")
    whole = series_in(tmp_path / "a.csv")
    assert in_pieces(monkeypatch, tmp_path / "a.csv") == whole
