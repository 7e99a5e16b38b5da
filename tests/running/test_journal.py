import sys

import pytest

from curvebreak import CurvebreakError
from curvebreak.running.journal import open_journal, stored_settings

SETTINGS = {"alpha": 0.05, "ridges": (0.1, 0.2)}
ENTRIES = [{"name": "Zürich\n", "value": 0.1 + 0.2}, {"name": "b", "value": None}]


@pytest.fixture
def path(tmp_path):
    with open_journal(tmp_path / "run.jsonl", "trial", SETTINGS) as journal:
        for entry in ENTRIES:
            journal.append(entry)
    return tmp_path / "run.jsonl"


def entries(path, kind="trial", settings=SETTINGS):
    with open_journal(path, kind, settings) as journal:
        return list(journal.entries())


def test_a_cut_at_any_byte_keeps_every_whole_line(path):
    whole = path.read_bytes()
    for length in range(len(whole) + 1):
        path.write_bytes(whole[:length])
        kept = ENTRIES[: max(0, whole[:length].count(b"\n") - 1)]
        with open_journal(path, "trial", SETTINGS) as journal:
            assert list(journal.entries()) == kept
            journal.append({"name": "later"})
        assert entries(path) == [*kept, {"name": "later"}]


def test_other_settings_are_refused_by_name(path):
    assert stored_settings(path, "trial")["alpha"] == 0.05
    with pytest.raises(CurvebreakError, match=r"alpha was 0\.05 and is now 0\.1"):
        entries(path, settings=SETTINGS | {"alpha": 0.1})
    assert entries(path) == ENTRIES


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"year,value\n1990,3", "not a checkpoint"),
        (b"no newline", "not a checkpoint"),
        (b'{"format":1,"kind":"other","settings":{}}\n', "not a checkpoint"),
        (b'{"format":2,"kind":"trial"}\n{"torn', "format 2"),
    ],
)
def test_other_files_are_refused_and_untouched(path, content, words):
    path.write_bytes(content)
    with pytest.raises(CurvebreakError, match=words):
        entries(path)
    assert path.read_bytes() == content


def test_a_damaged_line_is_named(path):
    path.write_bytes(path.read_bytes().replace(b'"b"', b"\0\0"))
    with pytest.raises(CurvebreakError, match="Line 3"):
        entries(path)


@pytest.mark.skipif(sys.platform == "win32", reason="no lock on Windows")
def test_two_runs_cannot_share_a_file(path):
    with open_journal(path, "trial", SETTINGS), pytest.raises(CurvebreakError, match="Another run"):
        entries(path)
