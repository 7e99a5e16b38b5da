import base64
import html
import json
import os
import re
import shlex
import shutil
import subprocess
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import curvebreak as cb
from curvebreak.methods.registry import METHODS, OF_THE_MEAN
from curvebreak.present.recipe import python_call
from curvebreak.present.report import pictures, words
from curvebreak.present.report.methods import methods_paragraph

MARKUP = "<i id=\"mine\">$x^$ & 'y' 水</i>"
BROWSERS = ("chromium", "chromium-browser", "google-chrome")


def record(levels, each=30, points=12):
    noise = np.random.default_rng(0).normal(size=(each * len(levels), points))
    return noise + np.repeat(levels, each)[:, None]


def report(curves, **options):
    return cb.report(curves, **{"n_resamples": 99, "rng": 0, **options})


def block(page, name):
    return html.unescape(re.search(f'<pre id="{name}">(.*?)</pre>', page, re.S)[1])


@pytest.fixture(scope="module")
def one_change():
    return report(cb.Curves(record([0, 2]), labels=range(1950, 2010)))


@pytest.fixture(scope="module")
def no_change():
    return report(record([0, 0]))


@pytest.fixture
def without_pictures(monkeypatch):
    monkeypatch.setattr(pictures, "_image", lambda draw, size: "data:,")


@pytest.fixture(scope="module")
def crowded_page(tmp_path_factory):
    """20,000 curves, 40 changes, and markup wherever a user's text can go."""
    values = record([0, 3] * 20 + [0], each=488, points=5)[:20_000]
    labels = [f"<i>{number}" for number in range(len(values))]
    curves = cb.Curves(
        values, labels=labels, name=MARKUP, unit="<i>", notes=[MARKUP], warnings=[MARKUP]
    )
    parts = cb.segment(curves, n_resamples=19, rng=0)
    found = cb.detect(curves, n_resamples=19, rng=0)
    diagnosis = cb.diagnose(curves, parts.indices, n_resamples=19, rng=0)
    path = tmp_path_factory.mktemp("report") / "report.html"
    cb.Report(found, parts, cb.Comparison({"adaptive": found}), diagnosis, {}).save(path)
    return path.read_text(encoding="utf-8")


def test_a_crowded_page_is_small_and_needs_nothing_else(crowded_page):
    assert "changed 40 times" in crowded_page and len(crowded_page.encode()) < 3_000_000
    addresses = re.findall(r'(?:src|srcset|href)="([^"]*)"', crowded_page)
    assert len(addresses) > 10 and all(address.startswith(("data:", "#")) for address in addresses)
    assert "<script" not in crowded_page and "url(" not in crowded_page


def test_users_text_stays_text_in_the_page_and_its_pictures(crowded_page):
    drawn = [base64.b64decode(data).decode() for data in re.findall('base64,([^"]+)', crowded_page)]
    assert not any(re.search("<i[ >]", text) for text in [crowded_page, *drawn])
    assert MARKUP in html.unescape(crowded_page) and "$x^$" in drawn[0]


def test_page_fits_a_phone_and_a_desk_in_a_real_browser(crowded_page, tmp_path):
    if not (browser := next(filter(None, map(shutil.which, BROWSERS)), None)):
        pytest.skip("neither Chromium nor Chrome is installed")
    frames = "".join(
        f'<iframe width="{width}" srcdoc="{html.escape(crowded_page)}"></iframe>'
        for width in (340, 1100)
    )
    probe = """<script>onload = () => document.body.textContent = JSON.stringify(
        [...document.querySelectorAll("iframe")].map(({contentDocument: page}) => ({
            overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
            verdict: page.querySelector("h1").textContent,
            injected: page.querySelectorAll("i").length,
            pictures: [...page.images].map(one => [one.naturalWidth, one.width, one.alt.length]),
        })))</script>"""
    (tmp_path / "probe.html").write_text(f'<meta charset="utf-8">{probe}{frames}', encoding="utf-8")
    quiet = ["gpu", "quic", "background-networking", "component-update", "sync"]
    command = [browser, "--headless", "--no-first-run", *(f"--disable-{part}" for part in quiet)]
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        command.append("--no-sandbox")
    command += [f"--user-data-dir={tmp_path / 'profile'}", "--dump-dom"]
    command.append((tmp_path / "probe.html").as_uri())
    dom = subprocess.run(
        command, capture_output=True, encoding="utf-8", check=True, timeout=180
    ).stdout
    for seen in json.loads(re.search("<body>(.*)</body>", dom, re.S)[1]):
        assert seen["verdict"].startswith("The mean curve changed 40 times")
        assert seen["overflow"] == seen["injected"] == 0
        assert len(seen["pictures"]) >= 10
        for natural, shown, described in seen["pictures"]:
            assert natural > 0 and 0.65 < shown / natural < 1.3 and described > 30


def test_no_change_is_a_result_that_claims_nothing(no_change, tmp_path, without_pictures):
    no_change.save(tmp_path / "a.html")
    page = (tmp_path / "a.html").read_text(encoding="utf-8")
    assert "<h1>No change found" in page and "does not show that there is none" in page
    assert "<h2>The change" not in page and "No change is marked" in page
    assert no_change.diagnosis.indices == ()


def test_one_change_is_dated_and_sized_at_the_top(one_change):
    headline, more = words.verdict(one_change)
    assert "1979 | 1980" in headline and "95% interval" in more
    assert list(one_change.comparison.results) == OF_THE_MEAN
    assert json.loads(json.dumps(one_change.to_dict(), allow_nan=False))["diagnosis"][
        "indices"
    ] == [30]
    assert one_change.plot().get_suptitle().replace("\n", " ").startswith(headline)


@pytest.mark.parametrize(
    ("silent", "phrase"),
    [("segmentation", "does not confirm it"), ("detection", "single change finds none")],
)
def test_a_disagreement_is_stated_and_warned_of(one_change, no_change, silent, phrase):
    mixed = replace(one_change, **{silent: getattr(no_change, silent)})
    headline, more = words.verdict(mixed)
    assert "changed at 1979 | 1980" in headline and phrase in more
    assert mixed.result is not getattr(mixed, silent)
    assert mixed.warnings[0].startswith("Only one of the two")
    assert not any("Only one" in warning for warning in one_change.warnings)


def test_the_tests_doubts_about_the_same_change_open_the_page(one_change):
    wider = replace(one_change.detection.change, interval=(1, 59), interval_labels=(1951, 2009))
    doubting = replace(one_change.detection, warnings=("It may be a drift.",), change=wider)
    doubted = replace(one_change, detection=doubting)
    assert words.placed_warnings(doubted)[0][-1].endswith("It may be a drift.")
    assert "or 1951 to 2009 by the test" in words.verdict(doubted)[1]


def test_many_warnings_about_single_changes_do_not_bury_the_others(one_change):
    single = [f"The change at {year} | {year + 1} is tiny." for year in range(1950, 1990)]
    parts = replace(one_change.segmentation, warnings=(*single, "It has a cycle."))
    leading, deferred = words.placed_warnings(replace(one_change, segmentation=parts))
    assert leading[0] == "It has a cycle." and leading[-1].startswith("40 ") and deferred == single


def test_differing_dates_are_both_named(one_change):
    elsewhere = cb.detect(cb.Curves(record([0, 2, 2], 20), labels=range(1950, 2010)), rng=0)
    assert "puts it at 1969 | 1970" in words.verdict(replace(one_change, detection=elsewhere))[1]


def test_what_cannot_run_is_named_and_the_rest_goes_on(tmp_path, monkeypatch, without_pictures):
    monkeypatch.setattr("curvebreak.analysis.diagnostics.diagnose._MOST_CORRELATIONS", 10)
    result = report(record([0, 2]))
    assert "correlations" in result.skipped["diagnose"] and result.diagnosis is None
    result.save(tmp_path / "a.html")
    assert "The residuals could not be checked" in (tmp_path / "a.html").read_text(encoding="utf-8")


def test_methods_paragraph_states_the_limit_of_the_theory(one_change):
    paragraph = methods_paragraph(one_change)
    for fact in (cb.__version__, "seed 0", "99 resamples", "theorems do not cover"):
        assert fact in paragraph


@pytest.mark.parametrize("method", METHODS)
def test_recorded_settings_repeat_a_run_that_was_given_no_seed(method):
    curves = record([0, 0.4])
    for function in ("detect", "segment"):
        first = getattr(cb, function)(curves, method, basis=cb.BSpline(5, 2), n_resamples=39)
        again = eval(python_call(function, first.settings), {"cb": cb, "curves": curves})
        assert again.to_dict() == first.to_dict()


def test_the_command_and_the_code_on_the_page_repeat_it(
    run, tmp_path, monkeypatch, without_pictures
):
    file, out = tmp_path / "it's data.csv", tmp_path / "a.html"
    pd.DataFrame(record([9, 11]), pd.RangeIndex(1950, 2010, name="year"), range(1, 13)).to_csv(file)
    options = [
        "--log",
        "--na",
        "-5",
        "--from",
        1952,
        "--min-size",
        8,
        "--seed",
        3,
        "--basis-size",
        5,
    ]
    done = run("report", file, "-o", out, "--n-resamples", 99, "--json", *options)
    page = out.read_text(encoding="utf-8")
    assert str(tmp_path) not in page

    monkeypatch.chdir(tmp_path)
    out.unlink()
    assert run(*shlex.split(block(page, "command"))[1:]).status == 0
    assert out.read_text(encoding="utf-8") == page
    exec(block(page, "python"), names := {})
    assert names["found"].to_dict() == json.loads(done.out)["detection"]
    assert names["parts"].to_dict() == json.loads(done.out)["segmentation"]


def test_the_input_is_never_the_output(run, tmp_path):
    (tmp_path / "a.csv").write_text("mine")
    done = run("report", tmp_path / "a.csv", "-o", tmp_path / "a.csv")
    assert done.status == 2 and (tmp_path / "a.csv").read_text() == "mine"
