"""Figures are checked by reading back what was drawn, against plain NumPy."""

import datetime as dt
import io
import xml.etree.ElementTree as ElementTree

import matplotlib as mpl
import numpy as np
import pandas as pd
import pytest
from matplotlib import dates, pyplot
from matplotlib.figure import Figure

import curvebreak as cb
from curvebreak.present.figures.saving import save_figure

AWKWARD = "$x^$ <b>&amp;\\frac \x1b[31m"
OF_A_RESULT = ["coefficients", "curves", "departures", "difference", "levels", "scan", "spectrum"]


@pytest.fixture(autouse=True)
def close_figures():
    yield
    pyplot.close("all")


def stepped(count=60, points=12, step=3.0):
    values = np.random.default_rng(0).normal(size=(count, points))
    values[count // 3 :] += step
    return values


def detect(curves, **options):
    return cb.detect(curves, "rht", n_resamples=199, rng=0, **options)


def blank():
    return Figure(figsize=(6.4, 3.8), layout="constrained").add_subplot()


def words(figure):
    """Every text, as the reader of the finished picture sees it."""
    picture = io.StringIO()
    with mpl.rc_context({"svg.fonttype": "none"}):
        figure.savefig(picture, format="svg", dpi=20)
    texts = ElementTree.fromstring(picture.getvalue()).findall(".//{*}text")
    return ["".join(text.itertext()) for text in texts]


def verticals(ax):
    lines = (np.asarray(line.get_xdata()) for line in ax.lines)
    return [x[0] for x in lines if len(x) == 2 and x[0] == x[1]]


@pytest.fixture(scope="module")
def found():
    return detect(cb.Curves(stepped(), labels=range(1950, 2010), period="year", unit="mm"))


@pytest.mark.parametrize("name", OF_A_RESULT)
def test_draws_on_the_given_axes_and_touches_nothing_global(found, name):
    before, ax = mpl.rcParams.copy(), blank()
    assert getattr(cb.plots, name)(found, ax=ax) is ax
    assert ax.has_data() and ax.get_xlabel() and ax.get_ylabel()
    assert mpl.rcParams.copy() == before
    assert not pyplot.get_fignums()


def test_plot_returns_what_it_drew_on(found):
    figure, ax = found.plot(), blank()
    assert figure.get_suptitle().startswith("The mean curve changed at 1969 | 1970")
    assert found.plot(ax) is ax


def test_curves_show_the_means_of_the_segments(found):
    ax, values = cb.plots.curves(found, blank()), found.curves.values
    means = [line.get_ydata() for line in ax.lines]
    np.testing.assert_allclose(means, [values[:20].mean(axis=0), values[20:].mean(axis=0)])
    assert {"Mean, 1950–1969", "Mean, 1970–2009", "Value (mm)"} <= set(words(ax.figure))


def test_heat_map_holds_the_departures_under_their_years(found):
    ax, values = cb.plots.departures(found, blank()), found.curves.values
    mesh = ax.collections[0]
    np.testing.assert_allclose(mesh.get_array().T, values - values.mean(axis=0), atol=1e-12)
    np.testing.assert_allclose(mesh.get_coordinates()[0, :, 0], np.arange(1949.5, 2010))
    assert verticals(ax) == [1969.5]


def test_heat_map_of_a_long_record_averages_neighbours():
    values = stepped(900, 120)
    ax = cb.plots.departures(cb.Curves(values), blank())
    blocks = (values - values.mean(axis=0)).reshape(300, 3, 60, 2).mean(axis=(1, 3))
    np.testing.assert_allclose(ax.collections[0].get_array().T, blocks, atol=1e-12)
    assert "Means of 3 curves × 2 points" in words(ax.figure)


def test_a_hole_in_the_record_stays_a_hole():
    curves = cb.Curves(stepped(), labels=[*range(1900, 1920), *range(1950, 1990)])
    cells = cb.plots.departures(curves, blank()).collections[0].get_array()
    assert np.flatnonzero(cells.mask.all(axis=0)).tolist() == list(range(20, 50))


def test_interval_bar_spans_the_interval():
    result = detect(cb.Curves(stepped(step=0.5), labels=range(1950, 2010)))
    low, high = result.change.interval
    assert result.rejected and low < high
    spans = [list(line.get_xdata()) for line in cb.plots.levels(result, blank()).lines]
    assert [1949.5 + index for index in (low, result.change.index, high)] in spans


def test_scan_shows_each_path_and_its_critical_value(found):
    heights = [line.get_ydata() for line in cb.plots.scan(found, blank()).lines]
    np.testing.assert_array_equal(heights[:4], found.scan.paths)
    assert [height[0] for height in heights[4:8]] == list(found.scan.critical_values)


def test_coefficients_name_the_share_of_each_large_term():
    wave = np.sqrt(2) * np.sin(2 * np.pi * np.arange(12) / 12)
    values = np.outer(np.arange(40) >= 20, 1 + 2 * wave) + 1e-4 * stepped(40, step=0)
    ax = cb.plots.coefficients(detect(values), blank())
    assert [text.get_text() for text in ax.texts] == ["80%", "20%"]


@pytest.mark.parametrize("basis", [cb.Cosine(5), cb.BSpline(6), cb.Fourier(1), "none"])
def test_every_basis_has_its_coefficients_drawn(basis):
    result = detect(stepped(), basis=basis)
    ax = cb.plots.coefficients(result, blank())
    drawn = [bar.get_height() for bar in ax.patches]
    drawn = drawn or [stem[1, 1] for stem in ax.collections[0].get_segments()]
    np.testing.assert_allclose(drawn, result.change.coefficients)


def test_no_change_is_drawn_where_none_was_found():
    values = stepped(step=0)
    quiet = detect(values)
    assert not quiet.rejected
    figure = quiet.plot()
    assert not any(verticals(ax) for ax in figure.axes)
    np.testing.assert_allclose(figure.axes[0].lines[0].get_ydata(), values.mean(axis=0))
    assert any("not significant" in text for text in words(cb.plots.difference(quiet).figure))


def test_figures_that_cannot_be_drawn_say_why(found):
    parts = cb.segment(stepped(step=0), "rht", threshold=100, rng=0)
    with pytest.raises(cb.CurvebreakError, match="has no change"):
        cb.plots.difference(parts)
    with pytest.raises(cb.CurvebreakError, match="Give it a Detection"):
        cb.plots.scan(parts)
    with pytest.raises(cb.CurvebreakError, match="change is 1"):
        cb.plots.difference(found, change=1)
    assert not pyplot.get_fignums()


@pytest.mark.parametrize(
    ("labels", "tick"),
    [
        (pd.date_range("2001-01-01", periods=60, freq="MS", tz="Asia/Tokyo"), "2003"),
        (pd.period_range("2001", periods=60, freq="Q"), "2001Q1"),
        ([f"batch {number}" for number in range(60)], "batch 0"),
        (range(160, 100, -1), "160"),
        (range(1_000_001, 1_000_061), "1000020"),
    ],
)
def test_time_axis_carries_the_labels(labels, tick):
    assert tick in words(cb.plots.levels(cb.Curves(stepped(), labels=labels), blank()).figure)


def test_change_lies_between_its_two_dates():
    days = [dt.date(2020, 1, 1) + dt.timedelta(day) for day in range(60)]
    (place,) = verticals(cb.plots.levels(detect(cb.Curves(stepped(), labels=days)), blank()))
    assert dates.num2date(place).replace(tzinfo=None) == dt.datetime(2020, 1, 20, 12)


def test_days_of_a_water_year_are_marked_by_month():
    series = pd.Series(1.0, pd.date_range("2000-10-01", "2012-09-30"))
    ax = cb.plots.curves(cb.fold(series, period="year", start="Oct"), blank())
    assert words(ax.figure)[:4] == ["Oct", "Nov", "Dec", "Jan"]
    assert list(ax.get_xticks()[:4] - ax.get_xticks()[0]) == [0, 31, 61, 92]


def test_users_text_stays_text():
    curves = cb.Curves(
        stepped(),
        labels=[f"${number}^$" for number in range(60)],
        name=AWKWARD,
        unit="$_$",
        grid_name="$a^$",
        grid_labels=[f"${number}_$" for number in range(12)],
    )
    shown = " ".join(words(detect(curves).plot()))
    for text in ("$x^$ <b>&amp;\\frac \\x1b[31m", "($_$)", "$a^$", "$0_$", "$19^$ | $20^$"):
        assert text in shown


def test_a_long_key_neither_squeezes_the_axes_nor_leaves_the_figure():
    labels = [f"batch {number} from the second plant" for number in range(60)]
    ax = Figure(figsize=(3.3, 3), layout="constrained").add_subplot()
    cb.plots.difference(
        detect(cb.Curves(stepped(), labels=labels)), ax
    ).figure.draw_without_rendering()
    key, sheet = ax.get_legend().get_window_extent(), ax.figure.bbox
    assert ax.bbox.width > 0.75 * sheet.width
    assert ax.bbox.y1 <= key.y0 and key.y1 <= sheet.y1 and key.x1 <= sheet.x1


@pytest.mark.parametrize("values", [np.ones((20, 5)), stepped(points=1)], ids=["flat", "scalar"])
def test_degenerate_curves_have_an_overview(values):
    result = detect(values)
    figure = result.plot()
    assert str(result)[:30] in " ".join(words(figure))


@pytest.mark.parametrize(("name", "start"), [("a.PNG", b"\x89PNG"), ("a.pdf", b"%PDF")])
def test_saved_figures_are_of_their_kind_and_repeatable(tmp_path, name, start):
    saved = []
    for _ in range(2):
        figure = Figure((1, 1))
        figure.text(0, 0, "text")
        save_figure(figure, tmp_path / name)
        saved.append((tmp_path / name).read_bytes())
    assert saved[0].startswith(start) and saved[0] == saved[1]
    assert [path.name for path in tmp_path.iterdir()] == [name]


def test_autocorrelations_stand_over_their_chance_ranges():
    diagnosis = cb.diagnose(stepped(), [20], lags=3, n_resamples=99, rng=0)
    ax, level = diagnosis.plot(blank()), diagnosis.autocorrelations["level"]
    np.testing.assert_array_equal(ax.lines[-1].get_ydata(), level.values)
    ranges = [(bar.get_y(), bar.get_y() + bar.get_height()) for bar in ax.patches[3:]]
    np.testing.assert_allclose(ranges, np.transpose(level.band))


def test_windows_are_drawn_at_their_middles(found):
    stability = cb.rolling(found.curves, 31, "rht", step=10, n_resamples=99, rng=0)
    evidence, dating = stability.plot().axes
    run = stability.windows[0]
    expected = np.column_stack([[1965, 1975, 1985], run.pvalues])
    np.testing.assert_array_equal(evidence.lines[0].get_xydata(), expected)
    np.testing.assert_array_equal(dating.lines[1].get_ydata(), 1949.5 + run.indices[run.rejected])


def test_methods_get_an_interval_only_if_they_find_a_change():
    for step, name in ((3, "95% interval"), (0, "Best split, not significant")):
        ax = cb.compare(stepped(step=step), ["rht"], n_resamples=199, rng=0).plot(blank())
        assert ax.get_legend().get_texts()[-1].get_text() == name


def test_power_curve_carries_the_plan():
    plan = cb.power([0.3, 0], 600, covariance=np.eye(2), n_resamples=400, rng=0)
    ax = plan.plot(blank())
    np.testing.assert_array_equal(ax.lines[0].get_ydata()[:-1], plan.curve.powers)
    assert ax.lines[-1].get_xydata().tolist() == [[600, plan.power]]
    assert ax.get_xlim()[1] > max(600, plan.curves_needed)


@pytest.mark.parametrize("name", ["power", "location"])
def test_a_study_is_drawn_by_design_and_method(name):
    cell = {"n": 200, "p": 21, "errors": "IID", "directions": 5, "standard_error": 0.1}
    measure = "rejection_rate" if name == "power" else "mae"
    rows = [
        cell
        | {"setting": setting, "snr": 0.1, "method": method, "measure": measure, "value": value}
        for setting, method, value in [
            (1, "rht", 0.2),
            (1, "sn", 0.4),
            (2, "rht", 0.6),
            (2, "sn", 0.8),
        ]
    ]
    figure = cb.Study(name, tuple(rows), (), {"replications": 10}).plot()
    column = 1 if name == "power" else 0
    series = [bars[0].get_xydata()[:, column] for ax in figure.axes for bars in ax.containers]
    assert list(np.concatenate(series)) == (
        [0.2, 0.4, 0.6, 0.8] if column else [0.2, 0.6, 0.4, 0.8]
    )
    assert [text.get_text() for text in figure.legends[0].get_texts()] == ["rht", "sn"]


def test_notebook_display_is_the_verdict_with_users_text_escaped():
    parts = cb.segment(
        cb.Curves(stepped(), name=AWKWARD), "rht", max_changes=1, n_resamples=99, rng=0
    )
    page = parts._repr_html_()
    assert "The mean curve changed at 20 | 21" in page and "95% interval" in page
    assert "&lt;b&gt;&amp;amp;" in page and "<b>" not in page and "\x1b" not in page
