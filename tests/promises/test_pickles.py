"""People cache results with pickle and joblib. Never regenerate the file: theirs are like it.

It maps a name to the pickle that the release wrote, and the ``to_dict()`` that it gave.
"""

import io
import lzma
import pickle
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import curvebreak as cb

STORED = pickle.loads(lzma.decompress(Path(__file__).with_name("pickles_3eaeb81.xz").read_bytes()))


def holds(new, old):
    if isinstance(old, dict):
        return all(name == "version" or holds(new[name], old[name]) for name in old)
    if isinstance(old, list):
        return len(new) == len(old) and all(map(holds, new, old))
    return new == old


def require_loadable(name):
    if name == "screening" and int(pd.__version__.split(".")[0]) < 3:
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
        assert loaded.plot().axes


def test_old_curves_and_settings_can_be_used_again():
    curves, settings = (pickle.loads(STORED[name][0]) for name in ("curves", "settings"))
    quick = {"n_resamples": 99, "rng": 0}
    fresh = cb.detect(cb.el_nino(), cb.Adaptive(trim=0.2), **quick)
    assert cb.detect(curves, settings[0], **quick).to_dict() == fresh.to_dict()


def test_an_old_pickle_loads_before_the_package_is_imported():
    script = "import pickle, sys; print(pickle.load(sys.stdin.buffer).indices)"
    printed = subprocess.check_output([sys.executable, "-c", script], input=STORED["diagnosis"][0])
    assert printed.strip() == b"(15,)"


@pytest.mark.parametrize("name", sorted(STORED.keys() - {"functions"}))
def test_new_pickles_name_no_module_that_could_move(name):
    require_loadable(name)
    content = pickle.dumps(pickle.loads(STORED[name][0]))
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
