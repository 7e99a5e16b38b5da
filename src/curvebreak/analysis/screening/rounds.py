"""Take every series through the stages, a round for each, and keep the checkpoint."""

import dataclasses
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Any, NoReturn

import numpy as np

from curvebreak._version import __version__
from curvebreak.analysis.screening.budget import Stage, settled
from curvebreak.analysis.screening.companions import Companions
from curvebreak.analysis.screening.rows import REVISION, Row
from curvebreak.analysis.screening.series import Plan, Task, examine
from curvebreak.analysis.screening.supply import Supply
from curvebreak.errors import CurvebreakError
from curvebreak.ingest.many.batch import needs_reading
from curvebreak.running.engines import run_tasks
from curvebreak.running.journal import Journal

_SERIES_A_WORKER = 8  # with fewer, the cores are better spent on the draws within a series
_AFRESH = "or name another checkpoint file to start afresh."


@dataclass
class Rounds:
    """A run in progress. A resumed run replays the same rounds, so it ends in the same place."""

    supply: Supply
    companions: Companions
    plan: Plan
    journal: Journal
    workers: int
    scheduler: object
    report: Callable[[int, int], None] | None
    is_grid: bool = False
    rows: dict[str, Row] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    _stored: dict[tuple[str, int], Row] = field(default_factory=dict)
    _earlier: dict[tuple[str, int], Row] = field(default_factory=dict)  # of another revision
    _redone: set[str] = field(default_factory=set)
    _digests: dict[str, str | None] = field(default_factory=dict)
    _done: int = 0
    _repeats: int = 0

    def run(self, stages: list[Stage], correction: str) -> None:
        self._read_journal()
        self._run(stages, correction)
        if self._redone:
            self.warnings.append(
                f"{len(self._redone):,} series in the checkpoint were tested again, because "
                "curvebreak has since been corrected in how it reads or tests them. Their results "
                "may differ from the earlier run's."
            )

    def _run(self, stages: list[Stage], correction: str) -> None:
        series = self._verified(iter(self.supply), stages[0])
        self._test(series, stages[0], self.plan, self.workers)
        for stage, following in zip(stages, [*stages[1:], None], strict=True):
            pvalues = np.array([row.pvalue for row in self.rows.values()])
            if settled(pvalues, stage, self.plan.alpha, correction):
                return
            if following is not None:
                self._refine(following)
        self.warnings.append(
            f"The draws stopped at their limit of {stages[-1].draws:,} a series, which is too few "
            "for this alpha and this many series. The discoveries stand, but more may exist."
        )

    def _refine(self, stage: Stage) -> None:
        wanted = []
        for key in self.supply.names:
            if self.rows[key].pvalue <= stage.cap:
                if row := self._stored.pop((key, stage.draws), None):
                    self.rows[key] = row
                else:
                    wanted.append(key)
        self._repeats += len(wanted)
        plan, workers = self.plan, self.workers
        if self.scheduler is None and len(wanted) < _SERIES_A_WORKER * workers:
            plan, workers = dataclasses.replace(plan, threads=workers), 1
        if wanted:
            self._test(((key, self.supply.fetch(key)) for key in wanted), stage, plan, workers)

    def _test(
        self, series: Iterable[tuple[str, Any]], stage: Stage, plan: Plan, workers: int
    ) -> None:
        flying: dict[str, Any] = {}

        def tasks() -> Iterator[Task]:
            for key, data in series:
                flying[key] = data
                earlier = self._earlier.pop((key, stage.draws), None)
                yield Task(key, data, self.companions.question(key, data), stage, earlier)

        for key, row in self._results(plan, tasks(), workers):
            data = flying.pop(key)
            if row.error is None:  # errors are not stored, so a mended series is tried again
                if self._digests.setdefault(key, row.digest) != row.digest:
                    raise CurvebreakError(
                        f"The series {key!r} changed while it was being screened. "
                        "Run again on data that holds still."
                    )
                self.journal.append({"name": key, "version": __version__, **_fields(row)})
            if row.pvalue <= stage.cutoff:
                self.supply.keep(key, data)
            if row.is_redone:
                self._redone.add(key)
            self.rows[key] = row

    def _verified(
        self, series: Iterator[tuple[str, Any]], stage: Stage
    ) -> Iterator[tuple[str, Any]]:
        """Check all that the checkpoint holds before adding to it; return the series left to do."""
        earlier = {key: row for (key, _), row in self._earlier.items() if key not in self._digests}
        expected = {key: row.digest for key, row in earlier.items()} | self._digests
        unseen, postponed = set(expected), []

        def tasks() -> Iterator[Task]:
            while unseen and (pair := next(series, None)):
                key, data = pair
                if row := self._stored.pop((key, stage.draws), None):
                    self.rows[key] = row
                else:
                    postponed.append(key)
                if row is None or row.pvalue <= stage.cutoff:
                    self.supply.keep(key, data)
                if key in unseen:
                    unseen.remove(key)
                    if key in self._digests or self._reads_as_ever(data):
                        question = self.companions.question(key, data)
                        yield Task(key, data, question, None, earlier.get(key))

        for key, row in self._results(self.plan, tasks(), self.workers) if unseen else ():
            if row.digest != expected[key]:
                _refuse(key, f"can no longer be read: {row.error}" if row.error else "has changed.")
        if lost := unseen & self._digests.keys() if self.is_grid else unseen:
            _refuse(min(lost), "is no longer in the input.")
        if unseen:  # stations had been numbered, and not named by their ids
            self.warnings.append(
                f"{len(unseen):,} series in the checkpoint have names that the grid does not give "
                "them now. Their results were not used."
            )
        self._done = len(self.rows)
        return chain(((key, self.supply.fetch(key)) for key in postponed), series)

    def _reads_as_ever(self, data: Any) -> bool:
        """Whether a digest of another revision can differ only if the data does."""
        is_plain = not (needs_reading(data, self.plan.reading) or hasattr(data, "dims"))
        return isinstance(data, Path) or is_plain

    def _results(
        self, plan: Plan, tasks: Iterator[Task], workers: int
    ) -> Iterator[tuple[str, Row]]:
        work = partial(examine, plan)
        for result in run_tasks(work, tasks, workers=workers, scheduler=self.scheduler):
            yield result
            self._done += 1
            if self.report:
                self.report(self._done, len(self.supply.names) + self._repeats)

    def _read_journal(self) -> None:
        versions = set()
        for entry in self.journal.entries():
            if not {"name", "version", "pvalue", "n_resamples", "digest"} <= entry.keys():
                raise CurvebreakError(
                    f"The checkpoint has a line that is not a result: {entry!s:.60}. "
                    f"Delete that line, {_AFRESH}"
                )
            fields = {name: entry[name] for name in Row.__slots__ if name in entry}
            fields.setdefault("revision", 1)
            row, place = Row(**fields), (entry["name"], entry["n_resamples"])
            if row.revision != REVISION:
                self._earlier[place] = row
                continue
            self._stored[place], self._digests[entry["name"]] = row, row.digest
            versions.add(entry["version"])
            if row.is_redone:
                self._redone.add(entry["name"])
        if others := sorted(versions - {__version__}):
            self.warnings.append(
                f"Some results come from a checkpoint of curvebreak {', '.join(others)}, and this "
                f"is {__version__}. A fresh run could differ."
            )


def _fields(row: Row) -> dict[str, Any]:
    return {name: value for name, value in dataclasses.asdict(row).items() if value is not None}


def _refuse(key: str, problem: str) -> NoReturn:
    raise CurvebreakError(
        f"The checkpoint was made from other data: the series {key!r} {problem} "
        f"Restore the data, {_AFRESH}"
    )
