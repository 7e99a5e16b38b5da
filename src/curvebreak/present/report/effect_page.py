"""An effect on one page, to send to a client."""

from collections.abc import Iterator
from functools import partial

from curvebreak._version import __version__
from curvebreak.analysis.effects.result import Effect
from curvebreak.files import PathLike, atomic, check_output
from curvebreak.present import effect_text, phrases
from curvebreak.present.figures import effect as figures
from curvebreak.present.html import render
from curvebreak.present.report.pictures import Picture, picture


def write_page(gain: Effect, path: PathLike, title: str | None, command: str | None = None) -> None:
    check_output(path)
    page = render(
        "effect.html",
        title=title or f"The effect on {gain.curves.name or 'the record'}",
        subject=phrases.subject(gain.curves),
        claim=effect_text.claim(gain),
        lead=f"{effect_text.evidence(gain)} {effect_text.caveat(gain)}",
        warnings=gain.warnings,
        pictures=list(_pictures(gain)),
        facts=list(effect_text.facts(gain)),
        portions=effect_text.portion_table(gain),
        notes=gain.curves.notes,
        draws=f"{gain.settings['n_resamples']:,}",
        settings=phrases.settings_words(gain.settings),
        command=command,
        version=__version__,
    )
    with atomic(path) as scratch:
        scratch.write_text(page, encoding="utf-8")


def _pictures(gain: Effect) -> Iterator[Picture]:
    yield picture(
        partial(figures.measured, gain),
        "Measured and expected",
        "Before the date, the lines show how well the fit does. After it, the gap is the effect.",
        f"The record against time, beside what the baseline predicts. {effect_text.claim(gain)}",
        wide=True,
    )
    has_profile = len(gain.curves.grid) > 1
    yield picture(
        partial(figures.cumulative, gain),
        "The running total",
        "A steady effect gives a straight line. A saving runs downward.",
        f"The effect, summed up to each date. {effect_text.evidence(gain)}",
        wide=not has_profile,
    )
    if has_profile:
        yield picture(
            partial(figures.profile, gain),
            "The mean curve",
            "The gap shows where in the curve the effect lies.",
            "The mean curve of the later time, as measured and as expected.",
        )
