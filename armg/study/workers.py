"""Where runs are done: in local processes, or on a Dask cluster."""

import logging
import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, CancelledError, Future, ProcessPoolExecutor, wait
from contextlib import contextmanager, suppress
from multiprocessing.connection import Connection
from typing import NamedTuple

from armg.study.design import VERSION, Run
from armg.study.results import Result, perform
from scheduler.model.errors import InputError, JobError

CONNECT_S = 5


class Crew(NamedTuple):
    futures: list[Future[Result]]
    count_workers: Callable[[], int]
    """How many there are now. It raises `JobError` when no more results can come."""


def results(crew: Crew) -> Iterator[Result | None]:
    """Each result as it comes, and None after each second without one."""
    pending = set(crew.futures)
    while pending:
        done, pending = wait(pending, timeout=1, return_when=FIRST_COMPLETED)
        failure: BaseException | None = None
        for future in done:
            try:
                result = future.result()
            except (Exception, CancelledError) as error:
                failure = error
            else:
                yield result
        if failure:
            crew.count_workers()  # If the whole cluster is lost, this says so.
            raise JobError(f"a worker failed: {str(failure) or type(failure).__name__}")
        if not done:
            yield None


@contextmanager
def local(runs: Sequence[Run], jobs: int) -> Iterator[Crew]:
    """The workers end with this process, however it ends."""
    context = multiprocessing.get_context("spawn")
    jobs = min(jobs, len(runs))
    workers_end, our_end = context.Pipe(duplex=False)
    pool = ProcessPoolExecutor(jobs, context, _exit_when_closed, (workers_end,))
    with pool, workers_end, our_end:
        # Workers inherit this, so that Ctrl-C in a terminal reaches only the study itself.
        handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
        try:
            futures = [pool.submit(perform, run, VERSION) for run in runs]
        finally:
            signal.signal(signal.SIGINT, handler)
        yield Crew(futures, lambda: jobs)


def _exit_when_closed(pipe: "Connection") -> None:
    def watch() -> None:
        with suppress(EOFError, OSError):
            pipe.recv()
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def cluster(runs: Sequence[Run], address: str) -> Iterator[Crew]:
    try:
        from distributed import Client, Security
        from distributed.comm import get_address_host_port
    except ImportError:
        raise JobError("--cluster needs Dask: install armg-twin with its `cluster` extra") from None
    for name in ("distributed", "distributed.client"):  # They log a lost scheduler as a traceback.
        logging.getLogger(name).setLevel(logging.CRITICAL)
    try:
        get_address_host_port(address)
    except ValueError:
        raise InputError(f"--cluster: {address!r} is no address like tcp://HOST:8786") from None
    if address.startswith(("tls:", "wss:")) and not Security().tls_ca_file:
        raise InputError("--cluster: TLS needs certificates; set distributed.comm.tls for Dask")
    try:
        client = Client(address, timeout=CONNECT_S, set_as_default=False)
    except OSError:
        raise JobError(f"--cluster: no Dask scheduler answers at {address}") from None

    def count_workers() -> int:
        with suppress(OSError):
            if client.status == "running":
                return len(client.nthreads())
        raise JobError(f"the Dask scheduler at {address} was lost")

    with client:
        executor = client.get_executor(pure=False)
        yield Crew([executor.submit(perform, run, VERSION) for run in runs], count_workers)
