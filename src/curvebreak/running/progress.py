"""A progress bar on standard error, for work that turns out to be long."""

import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from typing import TypeAlias

Progress: TypeAlias = bool | Callable[[int, int], None]
_PATIENCE = 0.5  # seconds before the bar appears


@contextmanager
def reporter(progress: Progress, title: str) -> Iterator[Callable[[int, int], None] | None]:
    """A function to call with the work done and wanted, or None if nobody is watching."""
    with ExitStack() as stack:
        if progress and not callable(progress):
            progress = stack.enter_context(progress_bar(title))
        yield progress if callable(progress) else None


@contextmanager
def progress_bar(title: str) -> Iterator[Callable[[int, int], None]]:
    """Yield a function to call with the work done and wanted."""
    due = time.monotonic() + _PATIENCE
    with ExitStack() as stack:

        @cache
        def start() -> Callable[[int, int], None]:
            from rich.console import Console
            from rich.progress import Progress

            bar = Progress(console=Console(stderr=True), transient=True, redirect_stdout=False)
            task = stack.enter_context(bar).add_task(title)
            return lambda done, wanted: bar.update(task, completed=done, total=wanted)

        def report(done: int, wanted: int) -> None:
            if time.monotonic() >= due:
                start()(done, wanted)

        yield report
