"""Where per-run work is done: on this machine's cores, or on a Dask cluster."""

import logging
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from threading import Event
from typing import Any, TypeVar

from boomlife.errors import InputError
from boomlife.signals.scan import available_cores

Job = TypeVar("Job")
Result = TypeVar("Result")
Progress = Callable[[float], None]

_CONNECT_TIMEOUT_S = 10
_WORKER_WAIT_S = 120
_WORKER_RETURN_S = 30  # ample for Dask to restart one
_ANSWER_WAIT_S = 30
_POLL_S = 1.0
_JOBS_AHEAD_PER_WORKER = 2  # on a cluster; bounds the finished results that wait in memory


class ClusterError(InputError):
    """The cluster cannot be used, whatever the job."""


@dataclass(frozen=True)
class LocalExecutor:
    """Threads suffice: the kernels release the interpreter's lock, and each job spreads its channels too."""

    def map(
        self,
        work: Callable[[Job, Progress], Result],
        jobs: Sequence[Job],
        progress: Callable[[int, float], None],
    ) -> Iterator[Result | Exception]:
        workers = max(1, available_cores() // 4)
        abandoned = Event()

        def run(number: int) -> Result:
            def advance(share: float) -> None:
                if abandoned.is_set():
                    raise CancelledError
                progress(number, share)

            return work(jobs[number], advance)

        pool = ThreadPoolExecutor(workers)
        try:
            # No job waits in the queue: a day's pass beside the assessment of the last needs more memory.
            for future in _in_order(lambda number: pool.submit(run, number), len(jobs), workers):
                yield future.result()
        finally:
            abandoned.set()  # Ctrl-C must not wait for a long file
            pool.shutdown(cancel_futures=True)


@dataclass(frozen=True)
class DaskExecutor:
    """Workers need the same boomlife, and the campaign's files at the same paths."""

    address: str

    def map(
        self,
        work: Callable[[Job, Progress], Result],
        jobs: Sequence[Job],
        progress: Callable[[int, float], None],
    ) -> Iterator[Result | Exception]:
        with _dask_log_muted(), self._client() as client:
            with self._noticing_loss():
                threads = self._threads(client, _WORKER_WAIT_S, "the scheduler has no workers")

            def submit(number: int) -> Any:
                with self._noticing_loss():
                    return client.submit(work, jobs[number], no_progress, pure=False)

            for future in _in_order(submit, len(jobs), threads * _JOBS_AHEAD_PER_WORKER):
                yield self._result(client, future)

    @contextmanager
    def _client(self) -> Iterator[Any]:
        try:
            from distributed import Client
        except ImportError:
            raise ClusterError(
                "--scheduler", "Dask is not installed", 'Run pip install ".[dask]" in the boomlife folder'
            ) from None
        try:
            client = Client(self.address, timeout=_CONNECT_TIMEOUT_S, set_as_default=False)
        except (OSError, ValueError) as error:
            raise ClusterError(
                self.address, "no Dask scheduler answers there", "Start it, or correct --scheduler"
            ) from error
        try:
            yield client
        finally:
            with suppress(OSError, CancelledError):  # a lost scheduler cannot be told
                client.close(timeout=_CONNECT_TIMEOUT_S)

    @contextmanager
    def _noticing_loss(self) -> Iterator[None]:
        """For calls that only talk to the scheduler. What they raise without one depends on the moment."""
        try:
            yield
        except ClusterError:
            raise
        except Exception as error:
            cure = "Start it again and rerun; the files already read are in the cache"
            raise ClusterError(self.address, "the Dask scheduler was lost", cure) from error

    def _threads(self, client: Any, wait_s: float, cause: str) -> int:
        deadline = time.monotonic() + wait_s
        while not (threads := sum(client.nthreads(callback_timeout=_ANSWER_WAIT_S).values())):
            if time.monotonic() > deadline:
                raise ClusterError(self.address, cause, "Start some with `dask worker`, and run again")
            time.sleep(_POLL_S / 4)
        return threads

    def _result(self, client: Any, future: Any) -> Any:
        from distributed import KilledWorker

        with self._noticing_loss():
            while True:  # left to itself, Dask waits for ever for a worker or a silent scheduler
                with suppress(TimeoutError):
                    error = future.exception(timeout=_POLL_S)
                    if future.cancelled():
                        raise CancelledError
                    if error is None:
                        return future.result(timeout=_ANSWER_WAIT_S)
                    break
                self._threads(client, _WORKER_RETURN_S, "the last Dask worker was lost")
        if isinstance(error, KilledWorker):  # the scheduler has already retried it on other workers
            return error
        raise error


@contextmanager
def _dask_log_muted() -> Iterator[None]:
    """Dask logs a lost connection with tracebacks, besides raising it."""
    logger = logging.getLogger("distributed.client")
    was_disabled, logger.disabled = logger.disabled, True
    try:
        yield
    finally:
        logger.disabled = was_disabled


# `map` yields each job's result in order, or the error if its worker was lost. Progress is (job, share).
Executor = LocalExecutor | DaskExecutor


def executor_for(scheduler: str | None) -> Executor:
    return DaskExecutor(scheduler) if scheduler else LocalExecutor()


def no_progress(share: float) -> None:
    """For callers who want none, and for remote work, which reports none within a file."""


def _in_order(submit: Callable[[int], Result], count: int, at_once: int) -> Iterator[Result]:
    waiting: deque[Result] = deque()
    for number in range(count):
        waiting.append(submit(number))
        if len(waiting) >= at_once:
            yield waiting.popleft()
    while waiting:
        yield waiting.popleft()
