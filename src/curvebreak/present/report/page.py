"""Put a report's words and pictures on one page."""

from dataclasses import dataclass

from curvebreak._version import __version__
from curvebreak.analysis.results.report import Report
from curvebreak.files import PathLike, atomic, check_output
from curvebreak.present import comparison_text, diagnosis_text, phrases, text
from curvebreak.present.html import render
from curvebreak.present.recipe import python_call
from curvebreak.present.report import pictures, words


@dataclass(frozen=True)
class Origin:
    """How curves came from a file: the whole command, and the reading alone in Python."""

    command: str
    reading: str


def write_page(
    report: Report, path: PathLike, title: str | None, origin: Origin | None = None
) -> None:
    check_output(path)
    result, diagnosis = report.result, report.diagnosis
    leading, deferred = words.placed_warnings(report)
    code = [
        "import curvebreak as cb",
        origin.reading if origin else "# curves: the data described above",
        f"found = {python_call('detect', report.detection.settings)}",
        f"parts = {python_call('segment', report.segmentation.settings)}",
    ]
    page = render(
        "report.html",
        title=title or report.curves.name or "Changes in the mean curve",
        subject=phrases.subject(report.curves),
        verdict=words.verdict(report),
        dissent=words.dissent(report),
        warnings=leading,
        change_warnings=deferred,
        record_pictures=list(pictures.record_pictures(report)),
        changes=text.change_table(result),
        table_note=words.table_note(report),
        change_pictures=list(pictures.change_pictures(result)),
        opinion=comparison_text.verdict(report.comparison),
        opinions=comparison_text.method_table(report.comparison),
        method_titles=words.method_titles(report),
        other_warnings=list(words.other_warnings(report)),
        skipped=report.skipped,
        diagnosis=diagnosis and diagnosis_text.verdict(diagnosis),
        diagnostics=diagnosis and diagnosis_text.diagnostic_table(diagnosis),
        diagnosis_warnings=[
            warning
            for warning in (diagnosis.warnings if diagnosis else ())
            if warning not in report.warnings
        ],
        check_pictures=list(pictures.check_pictures(report.detection, diagnosis)),
        notes=report.curves.notes,
        methods=words.methods_paragraph(report),
        command=origin and origin.command,
        code=code,
        version=__version__,
    )
    with atomic(path) as scratch:
        scratch.write_text(page, encoding="utf-8")
