"""What was released stays: names, arguments, fields, commands and options may only be added.

``releases.py`` adds a release's new names to the list.
"""

import dataclasses
import inspect
from pathlib import Path

import typer

import curvebreak as cb
from curvebreak.cli.app import app

LIST = Path(__file__).with_name("surface.txt")


def arguments(name, function):
    for place, parameter in enumerate(inspect.signature(function).parameters.values()):
        if parameter.name.startswith("_") or parameter.name == "self":
            continue
        if parameter.kind is parameter.POSITIONAL_OR_KEYWORD:
            yield f"{name}({place}: {parameter.name})"
        default = "" if parameter.default is parameter.empty else f"={parameter.default!r}"
        yield f"{name}({parameter.name}{default})"


def members(name, kind):
    fields = [field.name for field in dataclasses.fields(kind)]
    for member in sorted({*fields, *dir(kind)}):
        if not member.startswith("_"):
            yield f"{name}.{member}"
            if inspect.isfunction(method := getattr(kind, member, None)):
                yield from arguments(f"{name}.{member}", method)


def surface():
    public = {name: getattr(cb, name) for name in cb.__all__}
    public |= {f"plots.{name}": getattr(cb.plots, name) for name in cb.plots.__all__}
    for name, thing in public.items():
        yield name
        if inspect.isfunction(thing) or dataclasses.is_dataclass(thing):
            yield from arguments(name, thing)
        if dataclasses.is_dataclass(thing):
            yield from members(name, thing)
    root = typer.main.get_command(app)
    for name, command in {"": root, **root.commands}.items():
        for parameter in command.params:
            for flag in [*parameter.opts, *parameter.secondary_opts]:
                yield f"curvebreak {name} {flag}={parameter.default!r}"


def test_nothing_released_is_gone():
    assert set(LIST.read_text().splitlines()) - set(surface()) == set()


def test_no_new_argument_is_required():
    released = set(LIST.read_text().splitlines())
    required = {line for line in surface() if line.endswith(")") and not {"=", ":"} & set(line)}
    assert {line for line in required - released if line.split("(")[0] in released} == set()


if __name__ == "__main__":
    LIST.write_text("\n".join(sorted({*LIST.read_text().splitlines(), *surface()})) + "\n")
