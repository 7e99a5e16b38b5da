"""Whatever a refusal advises leads to curves, and every name that it offers is accepted."""

import pickle
import re

import numpy as np
import pytest
from ingest.known_curves import MONTHLY, YEARS, known, lines, monthly, read_text, rows

import curvebreak as cb

NAMES = ["Pressure, kPa (" + "logger 1, " * 9 + "probe 2)", "it's", "a\\b", "x" * 200, "v", "v"]
AWKWARD = rows(["date"], [[f'"{name}"' for name in NAMES]]) + rows(
    monthly().index.date, known(96, 6)
)
NETWORKS = "network,station,date,low,high\n" + "".join(
    lines(monthly() + network + station / 2, f"{network},{station},{{t:%F}},{{t.month}}.5,{{v}}")
    for network in (1, 2, 3)
    for station in (1, 2, 3)
)


def refusal(text, **options):
    with pytest.raises(cb.CurvebreakError) as caught:
        read_text(text, **options)
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)
    return str(caught.value)


def test_every_name_that_is_offered_is_accepted_as_typed():
    offered = re.findall(
        r"""'(.+?)'|"(.+?)"|(\d \(.+?\))""", refusal(AWKWARD).partition("--value:")[2]
    )
    assert len(offered) == len(NAMES)
    for place, key in enumerate(map("".join, offered)):
        np.testing.assert_array_equal(
            read_text(AWKWARD, value=key).values.ravel(), known(96, 6)[:, place]
        )
    assert read_text(AWKWARD, value="pressure").values[0, 0] == known(96, 6)[0, 0]


def test_all_the_steps_are_named_at_once():
    message = refusal(NETWORKS)
    assert "--value: 'low', 'high'." in message
    where = dict(re.findall(r"--where '(\w+)=(\w+)'", message))
    np.testing.assert_allclose(read_text(NETWORKS, value="high", where=where).values, MONTHLY + 1.5)


def test_an_option_that_would_fail_is_not_named():
    assert "--period year or --period 1." in refusal(lines(monthly(), "{t:%F},{v}"), period="day")
    twice = "year,1,2,3\n" + rows([*YEARS[:4], *YEARS[:4]], MONTHLY[:, :3])
    assert "--" not in refusal(twice)


def test_every_mark_for_no_value_is_named_together():
    text = lines(monthly(), "{t:%F},{v}").replace("2001-03-01,", "2001-03-01,ice\n#")
    text = text.replace("2004-03-01,", "2004-03-01,dry\n#")
    assert "--na 'ice' --na 'dry'" in refusal(text)


def test_models_that_count_their_own_years_are_not_run_together():
    text = "model,year,1,2,3\n" + rows([f"{m},{y}" for m in "ab" for y in range(4)], MONTHLY[:, :3])
    assert refusal(text).endswith("pass --where 'model=a'.")
