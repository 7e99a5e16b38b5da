"""Every option of an analysis, in every call and command that takes it, on a known answer."""

import dataclasses
import inspect
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
import pytest
from contract.known import (
    DAYS,
    DRAWS,
    NOISE,
    OTHER,
    ROWS,
    SHIFT,
    SPLIT,
    STEPPED,
    WATCHED_FROM,
    WEATHER,
    finding,
)

import curvebreak as cb
from curvebreak.cli.app import app
from curvebreak.cli.reading import ReadOptions

CALLS = ("detect", "segment", "report", "screen", "monitor", "compare", "rolling", "diagnose")
CALLS += ("effect",)
COMMANDS = {x.callback.__name__: x.callback.__annotations__ for x in app.registered_commands}
NEEDS = {"monitor": {"at": str(DAYS[WATCHED_FROM])}, "rolling": {"window": 70}}
NEEDS["effect"] = {"at": str(DAYS[SPLIT])}
UNITS = 10.0 ** np.arange(-2, 6)
LATE = ROWS >= SPLIT


def stepped(found):
    assert (found.first_after, found.level_shift) == (str(DAYS[SPLIT]), pytest.approx(SHIFT, abs=1))


def dated(found):
    assert abs(found.index - SPLIT) <= 3


def louder(found):
    dated(found)
    assert found.ratio == pytest.approx(8, rel=0.3)


def bent(found):
    dated(found)
    assert found.slopes == pytest.approx([0, 2], abs=0.1)


def also(check):
    def both(found):
        stepped(found)
        assert check(found)

    return both


@dataclass
class Case:
    """A record, the options that it needs, and the settings that must then be reported."""

    options: dict
    values: np.ndarray = field(default_factory=lambda: STEPPED)
    check: object = stepped
    settings: dict | None = None
    flags: dict | None = None  # where the command line spells the options otherwise
    refused_by: tuple = ()


def tuned(kind, **tuning):
    named = {"method": kind.__name__.lower(), **tuning}
    return Case({"method": kind(**tuning)}, settings=named, flags=named)


def based(basis, /, **flags):
    return Case({"basis": basis}, settings=flags, flags=flags)


CASES = {
    "linear trend": Case({"trend": "linear"}, STEPPED + 0.5 * ROWS),
    "smooth trend": Case(
        {"trend": "smooth"},
        STEPPED + 3 * np.sin(ROWS / 20),
        dated,
        refused_by=("monitor", "effect"),
    ),
    "covariates": Case({"covariates": WEATHER}, STEPPED + 30 * WEATHER),
    "reference": Case({"reference": 30 * WEATHER + 0.3 * OTHER}, STEPPED + 30 * WEATHER),
    "at": Case({"at": str(DAYS[SPLIT])}),
    "variance": Case({"aspect": "variance"}, NOISE * (1 + 7 * LATE), louder),
    "covariance": Case(
        {"aspect": "covariance"}, NOISE * (1 + 7 * LATE), louder, refused_by=("monitor",)
    ),
    "distribution": Case({"aspect": "distribution"}, check=dated, refused_by=("monitor",)),
    "slope": Case(
        {"aspect": "slope"}, NOISE + 2 * LATE * (ROWS - SPLIT + 0.5), bent, refused_by=("monitor",)
    ),
    "response": Case(
        {"aspect": "response", "covariates": WEATHER[:, [0] * 8]},
        NOISE + 9 * WEATHER[:, :1] * (1 - 2 * LATE),
        dated,
        refused_by=("monitor",),
    ),
    "scale": Case({"scale": True}, UNITS * (NOISE + SHIFT * LATE * (UNITS < 1)), dated),
    "adjust": Case({"adjust": "weekday"}, STEPPED + 40 * (ROWS % 7 == 2), settings={}),
    "calendar": Case({"calendar": True}, STEPPED + 40 * (ROWS % 7 == 2), settings={}),
    "no calendar": Case({"calendar": False}, flags={"no_calendar": True}),
    "until": Case({"until": str(DAYS[60])}, STEPPED + 30 * (ROWS > 60), flags={"to": DAYS[60]}),
    "tolerance": Case({"tolerance": 5.0}, STEPPED + 0.3 * (ROWS >= 40)),
    "tolerance in per cent": Case({"tolerance": "10%"}),
    "horizon": Case({"horizon": 30}),
    **{name: Case({"method": name}, check=dated) for name in ("robust", "ars", "bghk", "sn")},
    "adaptive": tuned(cb.Adaptive, memory="none", trim=0.2, ridges=[0.1, 0.5]),
    "long memory": tuned(cb.Adaptive, memory="long", bandwidth=2),
    "rht": tuned(
        cb.RHT,
        spacing=2,
        order=2,
        kernel_exponent=1.0,
        ridges=[0.1, 0.5],
        weights=[0.25, 0.75],
        calibration="two-batch",
    ),
    "methods": Case({"methods": ["adaptive", "ars"]}, settings={}),
    "fourier": based(
        cb.Fourier(3, rule="trapezoid"), basis="fourier", basis_size=3, basis_rule="trapezoid"
    ),
    "cosine": based(cb.Cosine(3), basis="cosine", basis_size=3),
    "bspline": based(cb.BSpline(5), basis="bspline", basis_size=5),
    "no basis": based("none", basis="none"),
    "draws": Case(
        {"alpha": 0.1, "n_resamples": 29, "rng": 7, "workers": 2},
        settings={"alpha": 0.1, "n_resamples": 29, "seed": 7},
        flags={"alpha": 0.1, "n_resamples": 29, "seed": 7, "workers": 2},
    ),
    "min_size": Case({"min_size": 20}, STEPPED + 3 * (ROWS >= 66), dated),
    "max_changes": Case({"max_changes": 1}, STEPPED + 3 * (ROWS >= 15), dated),
    "seeded": Case({"intervals": "seeded"}),
    "random intervals": Case({"intervals": 60}, settings={}),
    "threshold": Case({"threshold": 8.0}, check=also(lambda found: found.pvalue is None)),
    "correction": Case({"correction": "by"}),
    "step": Case({"window": 66, "step": 3}, settings={}),
    "changes": Case({"changes": [SPLIT], "lags": 4}, settings={"lags": 4}),
}
# These are about where the work runs or what is written, and have tests of their own.
ELSEWHERE = {"id", "checkpoint", "scheduler", "reading", "output", "title", "each"}
ELSEWHERE |= {"as_json", "plot", "csv", "corrected", "fail_on_alarm", "fail_past_horizon"}


def keywords(call):
    return set(list(inspect.signature(getattr(cb, call)).parameters)[1:])


def curves(values):
    return cb.Curves(values, labels=DAYS, period="day")


def verify(name, document):
    case, found = CASES[name], finding(document)
    case.check(found)
    for option, value in (case.options if case.settings is None else case.settings).items():
        assert found.settings[option] == ("given" if isinstance(value, np.ndarray) else value)
    if name == "methods":
        assert list(document["results"]) == case.options["methods"]
    if name == "step":
        assert [(x["starts"], x["indices"]) for x in document["windows"]] == [
            ([0, 3, 6], [SPLIT] * 3)
        ]


def on_command_line(call, case):
    flags = (case.flags or case.options).keys()
    if "correction" in flags and call != "screen":  # elsewhere it is how --corrected is made
        return False
    return call in COMMANDS and flags <= COMMANDS[call].keys() and call not in case.refused_by


def in_python(call, case):
    """A command makes that very call, but for screen, which is handed a choice of basis."""
    is_made = on_command_line(call, case) and not (case.flags and call == "screen")
    return case.options.keys() <= keywords(call) and not is_made


def pairs(wanted):
    return [(call, name) for call in CALLS for name, case in CASES.items() if wanted(call, case)]


@pytest.mark.parametrize(("call", "name"), pairs(in_python))
def test_in_python(call, name):
    case = CASES[name]
    given = {k: curves(x) if isinstance(x, np.ndarray) else x for k, x in case.options.items()}
    data = {"a": curves(case.values)} if call == "screen" else curves(case.values)
    options = {"n_resamples": DRAWS, "rng": 0, "workers": 1} | NEEDS.get(call, {}) | given
    if call in case.refused_by:
        with pytest.raises(cb.CurvebreakError, match="linear"):
            getattr(cb, call)(data, **options)
    else:
        verify(name, getattr(cb, call)(data, **options).to_dict())


@pytest.mark.parametrize(("command", "name"), pairs(on_command_line))
def test_on_the_command_line(command, name, answer, tmp_path):
    def spelt(option, value):
        if isinstance(value, np.ndarray):
            path = tmp_path / f"{option}.csv"
            pd.DataFrame(value, pd.Index(DAYS, name="date"), range(0, 24, 3)).to_csv(path)
            return path
        return ",".join(map(str, value)) if isinstance(value, list) else value

    case, flags = CASES[name], []
    for option, value in (NEEDS.get(command, {}) | (case.flags or case.options)).items():
        flags += [f"--{option.replace('_', '-')}", spelt(option, value)][
            : 1 if value is True else 2
        ]
    verify(name, answer(command, spelt("record", case.values), *flags))


@pytest.mark.parametrize("call", CALLS)
def test_progress_is_reported_to_the_end(call):
    data, seen = {"a": curves(STEPPED)} if call == "screen" else curves(STEPPED), []
    options = {"n_resamples": DRAWS, "rng": 0, "workers": 1} | NEEDS.get(call, {})
    getattr(cb, call)(data, progress=lambda *counts: seen.append(counts), **options)
    assert seen[-1][0] == seen[-1][1] > 0


@pytest.mark.parametrize("call", CALLS)
def test_no_option_lacks_a_case(call):
    tried = {name for case in CASES.values() for name in (*case.options, *(case.flags or ()))}
    tried |= {"file", "files", "progress", *(x.name for x in dataclasses.fields(ReadOptions))}
    assert (keywords(call) | set(COMMANDS.get(call, ()))) - tried - ELSEWHERE == set()
