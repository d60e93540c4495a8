"""Runs many independent jobs: one after another, on local worker processes, or on a Dask cluster."""

import signal
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any, NamedTuple, TypeVar

from failsight.analysis.options import Options
from failsight.model.problems import Source, refusal

J = TypeVar("J")
T = TypeVar("T")
Tick = Callable[[int], None]
"""Called several times a second with the number of finished jobs. It may raise to end the work."""

_POLL_SECONDS = 0.1
_CONNECT_SECONDS = 10


class Failed(NamedTuple):
    """Stands in the place of a job's value."""

    error: Exception


def is_parallel(options: Options) -> bool:
    return options.scheduler is not None or (options.jobs or 1) > 1


def for_worker(options: Options) -> Options:
    """The options within one job, which starts no workers of its own."""
    return options.replace(jobs=1, scheduler=None) if is_parallel(options) else options


def run_jobs(function: Callable[[J], T], jobs: Sequence[J], options: Options, tick: Tick) -> list[T | Failed]:
    """The value of each job, in order. A job that fails, or takes its worker down with it, costs no other job."""
    guarded = partial(_guarded, function)
    if options.scheduler is not None:
        return _on_cluster(guarded, jobs, options.scheduler, tick)
    if is_parallel(options) and len(jobs) > 1:
        return _on_workers(guarded, jobs, min(options.jobs or 1, len(jobs)), tick)
    values: list[T | Failed] = []
    for job in jobs:
        tick(len(values))
        values.append(guarded(job))
    return values


def all_values(function: Callable[[J], T], jobs: Sequence[J], options: Options, tick: Tick) -> list[T]:
    """Like `run_jobs`, for work that is of no use unless it is whole: the first failure is raised."""
    values: list[T] = []
    if not is_parallel(options):
        for job in jobs:
            tick(len(values))
            values.append(function(job))
        return values
    for value in run_jobs(function, jobs, options, tick):
        if isinstance(value, Failed):
            raise value.error
        values.append(value)
    return values


def _guarded(function: Callable[[J], T], job: J) -> T | Failed:
    try:
        return function(job)
    except Exception as error:
        return Failed(error)


def _lost_worker() -> Failed:
    return Failed(MemoryError("its worker process ended abruptly, most likely for want of memory"))


@contextmanager
def _deaf_to_interrupts() -> Iterator[None]:
    """Processes that start meanwhile never see Ctrl-C. This one gets it, and ends them."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    from multiprocessing import resource_tracker

    # The first worker would start this helper, which lifts the block as it does so.
    resource_tracker.ensure_running()
    previous = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, previous)


def _on_workers(function: Callable[[J], Any], jobs: Sequence[J], workers: int, tick: Tick) -> list[Any]:
    from concurrent.futures import FIRST_COMPLETED, wait

    from loky import BrokenProcessPool, ProcessPoolExecutor

    def new_pool() -> Any:
        return ProcessPoolExecutor(1, initializer=signal.signal, initargs=(signal.SIGINT, signal.SIG_IGN))

    # A pool for each worker, since a worker's death breaks its whole pool.
    idle, running = [new_pool() for _ in range(workers)], dict[Any, tuple[int, Any]]()
    waiting = list(reversed(range(len(jobs))))
    values: dict[int, Any] = {}
    try:
        while len(values) < len(jobs):
            with _deaf_to_interrupts():
                while idle and waiting:
                    index, pool = waiting.pop(), idle.pop()
                    running[pool.submit(function, jobs[index])] = index, pool
            tick(len(values))
            for future in wait(running, _POLL_SECONDS, FIRST_COMPLETED).done:
                index, pool = running.pop(future)
                try:
                    values[index] = future.result()
                except BrokenProcessPool:
                    pool.shutdown(kill_workers=True)
                    values[index], pool = _lost_worker(), new_pool()
                idle.append(pool)
    finally:
        for pool in idle:
            pool.shutdown()
        for _, pool in running.values():
            pool.shutdown(kill_workers=True)
    return [values[index] for index in range(len(jobs))]


def _on_cluster(function: Callable[[J], Any], jobs: Sequence[J], address: str, tick: Tick) -> list[Any]:
    flag = Source("--scheduler")
    try:
        from distributed import Client, KilledWorker, wait
    except ImportError:
        raise refusal(flag, "this needs Dask; install Failsight with its extra: pip install '.[cluster]'") from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise refusal(flag, f"no Dask scheduler answers at {address}: {error}") from None
    with client:
        # Bound into the function, a job is opaque to Dask, which would otherwise take its tuples for tasks.
        futures = [client.submit(partial(function, job), pure=False) for job in jobs]
        while pending := [future for future in futures if not future.done()]:
            tick(len(futures) - len(pending))
            if client.status != "running":
                break
            with suppress(TimeoutError), client.as_current():
                wait(pending[:1], timeout=_POLL_SECONDS)
        values: list[Any] = []
        for future in futures:
            try:
                values.append(future.result(timeout=None if future.done() else 0.01))
            except KilledWorker:
                values.append(_lost_worker())
            except Exception as error:
                message = f"the cluster at {address} did not return a result ({type(error).__name__}: {error})"
                values.append(Failed(refusal(flag, f"{message}; do its workers run this release of Failsight?")))
        return values
