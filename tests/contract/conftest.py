import json
import shutil

import pytest
import typer
from contract.known import DRAWS

from curvebreak.cli.app import app

PROGRAM = typer.main.get_command(app)  # which takes longer than most runs here


@pytest.fixture
def answer(capsys, tmp_path, monkeypatch):
    """Run a command on a file, and give its JSON."""
    monkeypatch.setattr("curvebreak.present.report.page.write_page", lambda *_: None)  # it is slow

    def answer_of(command, path, *flags):
        if command == "screen":
            (tmp_path / "series").mkdir()
            path = shutil.copy(path, tmp_path / "series") and tmp_path / "series"
        page = ["-o", tmp_path / "page.html"] if command == "report" else []
        words = [command, path, "--json", "--n-resamples", DRAWS, "--workers", 1, *page, *flags]
        PROGRAM.main([str(word) for word in words], standalone_mode=False)
        return json.loads(capsys.readouterr().out)

    return answer_of
