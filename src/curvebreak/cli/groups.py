"""Let commands share sets of options, which Typer has no word for."""

import dataclasses
import functools
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any, get_args

from curvebreak.cli.reading import File
from curvebreak.files import SeveralFiles


def with_option_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Show Typer the fields of each dataclass parameter, and hand the command the dataclass."""
    groups: dict[str, Any] = {}
    parameters: list[inspect.Parameter] = []
    for name, parameter in inspect.signature(command).parameters.items():
        if dataclasses.is_dataclass(parameter.annotation):
            groups[name] = parameter.annotation
            parameters.extend(inspect.signature(groups[name]).parameters.values())
        elif parameter.annotation == File:  # a record may come in several
            parameters.append(
                parameter.replace(annotation=Annotated[list[Path], get_args(File)[1]])
            )
        else:
            parameters.append(parameter)

    @functools.wraps(command)
    def flattened(**options: Any) -> None:
        for name, group in groups.items():
            fields = dataclasses.fields(group)
            options[name] = group(**{field.name: options.pop(field.name) for field in fields})
        if isinstance(files := options.get("file"), list):
            options["file"] = SeveralFiles(files[0]) if files[1:] else files[0]
            if files[1:]:
                options["file"].all = tuple(files)
        command(**options)

    keywords = [parameter.replace(kind=parameter.KEYWORD_ONLY) for parameter in parameters]
    flattened.__signature__ = inspect.Signature(keywords)  # type: ignore[attr-defined]
    flattened.__annotations__ = {parameter.name: parameter.annotation for parameter in keywords}
    return flattened
