"""Sharing the runs of a sweep among this machine's cores, or among the workers of a Dask cluster."""

import logging
import os
import pickle
import re
import signal
import threading
import time
from collections.abc import Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import closing, suppress
from itertools import chain, islice
from typing import Any, NamedTuple, Protocol

from station.analysis.runs import Figures, run, run_batch
from station.components.plant import Plant
from station.errors import InputError, StationError
from station.version import VERSION

# A batch is about this much work: little to lose in an interruption, and much beside the cost of sending it, s.
_BATCH_SECONDS = 0.3
_MOST_IN_BATCH = 100
# Less work than this is done sooner than other processes start, s.
_WORTH_SHARING = 2.0
_CONNECT_SECONDS, _PATIENCE_SECONDS = 8, 60
_DASK_LOGS = ("distributed.client", "distributed.batched", "distributed.core", "distributed.cfexecutor")


class Task(NamedTuple):
    row: int
    key: str
    plant: Plant


# None for a run that kills its worker.
Done = tuple[Task, Figures | None]
Answer = Future[tuple[list[Figures], float]]


class Pool(Protocol):
    def size(self) -> int:
        """How many runs it can do at once, now."""

    def submit(self, plants: bytes) -> Answer: ...

    def survives(self, error: BaseException) -> bool:
        """Whether this error is the death of a worker, after which the rest can go on."""

    def close(self) -> None: ...


def on_this_machine(tasks: Iterator[Task], count: int, workers: int | None) -> Iterator[Done]:
    """The first runs are done here, which compiles what the workers need, and shows whether they are worth starting."""
    from loky import cpu_count

    size, spent = workers or cpu_count(), 0.0
    for done, task in enumerate(tasks, 1):
        began = time.perf_counter()
        yield task, run(task.plant)
        spent += time.perf_counter() - began
        left = count - task.row - 1
        if size > 1 and left > 1 and (workers or ((done > 1 or spent > 1) and spent / done * left > _WORTH_SHARING)):
            with closing(Cores(min(size, left))) as pool:
                yield from shared(tasks, count, pool)
            return


def shared(tasks: Iterator[Task], count: int, pool: Pool) -> Iterator[Done]:
    """Runs in the order in which they end. Those lost with a worker are done again, one at a time."""
    flying: dict[Answer, list[Task]] = {}
    lost: list[Task] = []
    each = _BATCH_SECONDS
    while True:
        size = pool.size()
        while not lost and len(flying) < 2 * size + 1 and (first := next(tasks, None)):
            length = min(_BATCH_SECONDS / each, (count - first.row) / (2 * size), _MOST_IN_BATCH)
            batch = list(chain([first], islice(tasks, max(int(length) - 1, 0))))
            flying[_send(pool, batch)] = batch
        if not flying and not lost:
            return
        if not flying:
            task, lost = lost[0], lost[1:]
            yield task, _alone(pool, task)
        for answer in wait(flying, timeout=1.0, return_when=FIRST_COMPLETED).done:
            batch = flying.pop(answer)
            if (found := _outcome(pool, answer)) is None:
                lost += batch
            else:
                each = max(found[1], 1e-4)
                yield from zip(batch, found[0], strict=True)


def _send(pool: Pool, batch: list[Task]) -> Answer:
    # Copies without what a plant has cached.
    plants = [Plant(p.site, p.time, p.curves, p.components, p.label) for *_, p in batch]
    return pool.submit(pickle.dumps(plants))


def _outcome(pool: Pool, answer: Answer) -> tuple[list[Figures], float] | None:
    try:
        return answer.result()
    except Exception as error:
        if pool.survives(error):
            return None
        raise


def _alone(pool: Pool, task: Task) -> Figures | None:
    answer = _send(pool, [task])
    while not wait([answer], timeout=1.0).done:
        pool.size()
    found = _outcome(pool, answer)
    return found[0][0] if found else None


def _serve(parent: int) -> None:
    """A worker leaves Ctrl-C to its parent, and does not outlive it."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()


class Cores:
    """loky's processes never import the caller's script, so that needs no ``if __name__ == "__main__"``."""

    def __init__(self, size: int) -> None:
        self._size = size
        self._executor = self._start()

    def _start(self) -> Any:
        from loky import ProcessPoolExecutor

        one_thread = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
        return ProcessPoolExecutor(self._size, initializer=_serve, initargs=(os.getpid(),), env=one_thread)

    def size(self) -> int:
        return self._size

    def submit(self, plants: bytes) -> Answer:
        from loky import BrokenProcessPool

        try:
            answer: Answer = self._executor.submit(run_batch, VERSION, plants)
        except BrokenProcessPool:
            self.close()
            self._executor = self._start()
            answer = self._executor.submit(run_batch, VERSION, plants)
        return answer

    def survives(self, error: BaseException) -> bool:
        from loky import BrokenProcessPool

        return isinstance(error, BrokenProcessPool)

    def close(self) -> None:
        self._executor.shutdown(kill_workers=True)


class Cluster:
    """Dask itself gives the runs of a lost worker to another."""

    def __init__(self, address: str) -> None:
        self._name = f'scheduler "{address}"'
        port = re.fullmatch(r"(?:(?:tcp|tls)://)?(?:[\w.-]+|\[[\da-fA-F:]+\]):(\d{1,5})/?", address)
        if not port or not 0 < int(port[1]) < 65536:
            raise InputError(f"{self._name}: write it as tcp://HOST:PORT, as dask scheduler prints it.")
        try:
            from distributed import Client
        except ImportError:
            raise InputError(f'{self._name}: this needs Dask. Run: pip install "station-hydraulics[cluster]"') from None
        try:
            self._client = Client(address.rstrip("/"), timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, RuntimeError, TypeError, ValueError) as error:
            reason = f"there is no answer in {_CONNECT_SECONDS} s" if isinstance(error, OSError) else error
            raise InputError(
                f"{self._name}: cannot connect: {reason}. Start one with dask scheduler and check the address, "
                "or leave the scheduler out to run on this machine."
            ) from None
        # Dask logs a lost connection with a traceback; it is reported here in words.
        self._logs = {log: log.disabled for log in map(logging.getLogger, _DASK_LOGS)}
        for log in self._logs:
            log.disabled = True
        self._executor = self._client.get_executor(pure=False)
        self._threads, self._asked, self._manned = 0, 0.0, time.monotonic()

    def _stopped(self, reason: str) -> InputError:
        return InputError(f"{self._name}: {reason} With an output file, the same command then resumes.")

    def size(self) -> int:
        if time.monotonic() > self._asked + 2.0:
            try:
                self._threads = sum(self._client.nthreads().values())
            except Exception:  # Dask has no one class for a lost connection
                raise self._stopped("the connection was lost. Start it again.") from None
            self._asked = time.monotonic()
            self._manned = self._asked if self._threads else self._manned
            if self._asked > self._manned + _PATIENCE_SECONDS:
                raise self._stopped(f"it has had no worker for {_PATIENCE_SECONDS} s. Start some with dask worker.")
        return max(self._threads, 1)

    def submit(self, plants: bytes) -> Answer:
        try:
            answer: Answer = self._executor.submit(run_batch, VERSION, plants)
        except Exception:  # as above
            raise self._stopped("the connection was lost. Start it again.") from None
        return answer

    def survives(self, error: BaseException) -> bool:
        from distributed import KilledWorker

        if isinstance(error, KilledWorker | StationError):
            return isinstance(error, KilledWorker)
        reason = f" ({type(error).__name__}: {str(error)[:200]})" if str(error) else ""
        raise self._stopped(
            f"runs were lost{reason}. Check that it is still running, and that it "
            f"and every worker have station {VERSION} installed."
        ) from None

    def close(self) -> None:
        with suppress(Exception):
            self._executor.shutdown(wait=False)
        with suppress(Exception):
            self._client.close()
        for log, disabled in self._logs.items():
            log.disabled = disabled
