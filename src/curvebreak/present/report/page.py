"""Put a report's words and pictures on one page."""

from dataclasses import dataclass

from curvebreak._version import __version__
from curvebreak.analysis.results.report import Report
from curvebreak.files import PathLike, atomic, check_output
from curvebreak.present import diagnosis_text, phrases
from curvebreak.present.html import render
from curvebreak.present.recipe import GIVEN_DATA, python_call
from curvebreak.present.report import pictures, words
from curvebreak.present.report.methods import methods_paragraph
from curvebreak.present.showing import watched_name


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
    given = [name for name in GIVEN_DATA if name in result.settings]
    code = [
        "import curvebreak as cb",
        origin.reading if origin else f"# {', '.join(['curves', *given])}: as described above",
        f"found = {python_call('detect', report.detection.settings)}",
        f"parts = {python_call('segment', report.segmentation.settings)}",
    ]
    page = render(
        "report.html",
        title=title or report.curves.name or f"Changes in {watched_name(result)}",
        subject=phrases.subject(report.curves),
        heading=words.heading(report),
        dissent=words.dissent(report),
        warnings=leading,
        change_warnings=deferred,
        record_pictures=list(pictures.record_pictures(report)),
        facts=words.facts(report),
        changes=words.change_table(report),
        drift=result.verdict == "drift",
        table_note=words.table_note(report),
        change_pictures=list(pictures.change_pictures(result)),
        most_drawn=pictures.MOST_DIFFERENCES,
        spread_pictures=list(pictures.spread_pictures(report)),
        opinions=words.opinions(report) if len(report.comparison.results) > 1 else None,
        method_titles=words.method_titles(report),
        other_warnings=list(words.other_warnings(report)),
        faults=words.faults(report),
        undiagnosed=report.skipped.get("diagnose"),
        diagnosis=diagnosis and words.diagnosis_words(report),
        diagnostics=diagnosis and diagnosis_text.diagnostic_table(diagnosis),
        diagnosis_warnings=[
            warning
            for warning in (diagnosis.warnings if diagnosis else ())
            if warning not in report.warnings
        ],
        check_pictures=list(pictures.check_pictures(report)),
        notes=report.notes,
        methods=methods_paragraph(report),
        command=origin and origin.command,
        code=code,
        version=__version__,
    )
    with atomic(path) as scratch:
        scratch.write_text(page, encoding="utf-8")
