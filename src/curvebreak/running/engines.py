"""Run many independent tasks: in this process, on the local cores, or on a Dask cluster."""

import os
import signal
import threading
import time
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, closing
from functools import partial
from itertools import chain, islice
from queue import SimpleQueue
from typing import Any, TypeVar

from curvebreak._version import __version__
from curvebreak.errors import CurvebreakError, optional_library

_Task = TypeVar("_Task")
Finding = TypeVar("Finding")

_PATIENCE = 2.0  # seconds of work in this process before others are worth starting
_QUEUED = 4  # tasks in flight for each worker, so that none waits for its next
_CONNECTION_TIMEOUT = 15
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


def run_tasks(
    function: Callable[[_Task], Finding],
    tasks: Iterable[_Task],
    *,
    workers: int,
    scheduler: object = None,
) -> Iterator[Finding]:
    """Yield ``function(task)`` for each task, in the order that they finish.

    Tasks are drawn only as room opens, and only on the caller's thread. Each should use one
    core for between ten milliseconds and a few seconds, say in its result which task it was,
    and be safe to run twice, as Dask does after losing a worker. An exception in one ends the
    run and is raised here.

    Args:
        workers: Local processes. The first seconds of work run in this process, so a small job
            starts none, and kernels are compiled once and not by every worker.
        scheduler: A Dask client, which is left open, or a scheduler's address.
    """
    waiting = iter(tasks)
    if scheduler is not None:
        yield from _on_dask(function, waiting, scheduler)
        return
    deadline = time.monotonic() + _PATIENCE
    for task in waiting:
        if workers > 1 and time.monotonic() >= deadline:
            yield from _on_processes(function, chain([task], waiting), workers)
            return
        yield function(task)


def _bounded(
    submit: Callable[[_Task], Any], tasks: Iterator[_Task], capacity: Callable[[], int]
) -> Iterator[Any]:
    """Results of futures, of which at most ``capacity()`` exist at once."""
    finished: SimpleQueue[Any] = SimpleQueue()
    flying: set[Any] = set()
    while True:
        for task in islice(tasks, max(0, capacity() - len(flying))):
            future = submit(task)
            flying.add(future)
            future.add_done_callback(finished.put)
            if not finished.empty():  # a slow source must not hold back finished results
                break
        if not flying:
            return
        future = finished.get()
        flying.remove(future)
        yield future.result()


def _on_processes(
    function: Callable[[_Task], Finding], tasks: Iterator[_Task], workers: int
) -> Iterator[Finding]:
    # Unlike multiprocessing, loky does not run the user's script again in each worker. Unlike
    # joblib.Parallel, its pool lets us draw the tasks on our own thread.
    from joblib.externals import loky

    pool = loky.ProcessPoolExecutor(
        workers, initializer=_follow_parent, initargs=(os.getpid(),), env=_ONE_THREAD
    )
    try:
        yield from _bounded(partial(pool.submit, function), tasks, lambda: _QUEUED * workers)
    except loky.BrokenProcessPool as error:
        raise CurvebreakError(
            "A worker process stopped abruptly, perhaps for lack of memory. Run again with fewer "
            "workers; a checkpoint keeps what was finished."
        ) from error
    finally:
        pool.shutdown(kill_workers=True)


def _follow_parent(parent: int) -> None:
    """Leave Ctrl-C to the parent, and do not outlive it if it is killed."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.getppid() == parent:  # not so behind the launcher of a Windows environment
        threading.Thread(target=watch, daemon=True).start()


def _on_dask(
    function: Callable[[_Task], Finding], tasks: Iterator[_Task], scheduler: object
) -> Iterator[Finding]:
    distributed = optional_library("distributed", "A Dask scheduler")
    with ExitStack() as stack:
        client: Any = scheduler
        if isinstance(scheduler, str) and scheduler.strip():
            client = stack.enter_context(closing(_connect(distributed, scheduler)))
        elif not isinstance(scheduler, distributed.Client):
            raise CurvebreakError(
                f"scheduler is {scheduler!r}. Give a Dask client, or an address such as "
                "tcp://127.0.0.1:8786."
            )

        def submit(task: _Task) -> Any:
            # Inside a partial, Dask does not search the task for keys and collections.
            call = partial(_same_version, __version__, function, task)
            return client.submit(call, key=f"curvebreak-{os.urandom(12).hex()}")

        try:
            yield from _bounded(submit, tasks, _cluster_capacity(client))
        except ModuleNotFoundError as error:
            raise CurvebreakError(
                f"The cluster lacks the package {error.name}. Install the same packages for the "
                "scheduler and every worker as here."
            ) from error
        except Exception as error:
            if client.status != "running":  # which shows as any of several errors
                raise CurvebreakError(
                    "The Dask client was closed, or lost its scheduler. Run again with an open "
                    "one; a checkpoint keeps what was finished."
                ) from error
            if not isinstance(error, distributed.KilledWorker | distributed.CancelledError):
                raise
            raise CurvebreakError(
                f"The cluster gave up on a task: {error} See its logs, then run again; a "
                "checkpoint keeps what was finished."
            ) from error


def _connect(distributed: Any, address: str) -> Any:
    try:
        return distributed.Client(address, timeout=_CONNECTION_TIMEOUT, set_as_default=False)
    except (OSError, ValueError) as error:
        raise CurvebreakError(
            f"Cannot reach a Dask scheduler at {address}: {error}. Start one with "
            "'dask scheduler', and give the address that it prints."
        ) from error


def _cluster_capacity(client: Any) -> Callable[[], int]:
    """Room for tasks, which follows the cluster as workers come and go."""
    threads, counted = sum(client.nthreads().values()), time.monotonic()
    if not threads:
        warnings.warn("The Dask cluster has no workers yet. Waiting for one.", stacklevel=1)

    def capacity() -> int:
        nonlocal threads, counted
        if time.monotonic() > counted + _PATIENCE:
            threads, counted = sum(client.nthreads().values()), time.monotonic()
        return int(_QUEUED * max(2, threads))

    return capacity


def _same_version(version: str, function: Callable[[_Task], Finding], task: _Task) -> Finding:
    if version != __version__:
        raise CurvebreakError(
            f"A worker has curvebreak {__version__}, and this process has {version}, so their "
            "answers could differ. Install the same version everywhere."
        )
    return function(task)
