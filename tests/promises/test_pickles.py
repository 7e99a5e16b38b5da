"""People cache results with pickle and joblib. Never regenerate the files: theirs are alike.

Each maps a name to the pickle that the release wrote, and the ``to_dict()`` that it gave.
"""

import io
import lzma
import pickle
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from matplotlib import pyplot

import curvebreak as cb

STORED = {
    f"{path.stem.removeprefix('pickles_')} {name}": entry
    for path in sorted(Path(__file__).parent.glob("pickles_*.xz"))
    for name, entry in pickle.loads(lzma.decompress(path.read_bytes())).items()
}


def load(name):
    return pickle.loads(STORED[name][0])


def holds(new, old):
    if isinstance(old, dict):
        return all(name == "version" or holds(new[name], old[name]) for name in old)
    if isinstance(old, list):
        return len(new) == len(old) and all(map(holds, new, old))
    return new == old


def require_loadable(name):
    if name.endswith("screening") and int(pd.__version__.split(".")[0]) < 3:
        pytest.skip("pandas 2 cannot load a table that pandas 3 pickled")


@pytest.mark.parametrize("name", STORED)
def test_an_old_pickle_loads_prints_and_gives_its_document(name):
    require_loadable(name)
    content, document = STORED[name]
    loaded = pickle.loads(content)
    assert str(loaded)
    if document:
        assert holds(loaded.to_dict(), document)
        assert pickle.loads(pickle.dumps(loaded)).to_dict() == loaded.to_dict()
    if hasattr(loaded, "plot"):
        figure = loaded.plot().figure
        assert figure.axes
        pyplot.close(figure)


def test_old_curves_and_settings_can_be_used_again():
    curves, settings = (load(f"3eaeb81 {name}") for name in ("curves", "settings"))
    quick = {"n_resamples": 99, "rng": 0}
    fresh = cb.detect(cb.el_nino(), cb.Adaptive(trim=0.2), **quick)
    assert cb.detect(curves, settings[0], **quick).to_dict() == fresh.to_dict()


def test_old_results_can_be_worked_with():
    assert load("eb45ba6 logarithms").transform == "log"
    assert load("eb45ba6 curves").transform is None
    assert load("eb45ba6 reference").curves.times.tolist() == list(range(1930, 2010))
    for name in ("holes", "covariates", "reference", "short covariate", "known date"):
        found = load(f"eb45ba6 {name}")
        assert not cb.detect(found.corrected(), n_resamples=99, rng=0).pvalue <= 0.01, name
    watch = load("eb45ba6 quiet monitoring")
    assert watch.update(watch.curves.values[-9:] + 9).alarm_label in range(2010, 2016)


def test_an_old_pickle_loads_before_the_package_is_imported():
    script = "import pickle, sys; print(pickle.load(sys.stdin.buffer).indices)"
    content = STORED["3eaeb81 diagnosis"][0]
    printed = subprocess.check_output([sys.executable, "-c", script], input=content)
    assert printed.strip() == b"(15,)"


@pytest.mark.parametrize("name", sorted(STORED.keys() - {"3eaeb81 functions"}))
def test_new_pickles_name_no_module_that_could_move(name):
    require_loadable(name)
    content = pickle.dumps(load(name))
    modules = set()

    class Noting(pickle.Unpickler):
        def find_class(self, module, name):
            modules.add(module)
            return super().find_class(module, name)

    Noting(io.BytesIO(content)).load()
    assert {name for name in modules if "curvebreak" in name} <= {
        "curvebreak",
        "curvebreak._stored",
    }
