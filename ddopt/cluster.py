"""Running independent tasks on this machine's cores or on Dask, each result as it finishes."""

import os
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from typing import Any, TypeVar

from quantizer.errors import InputError

Result = TypeVar("Result")

_CONNECT_SECONDS = 10


def _leave_with_parent(parent: int) -> None:
    """Make a worker end when the process that started it is killed."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def _numbered(function: Callable[..., Result], index: int, item: Any) -> tuple[int, Result]:
    return index, function(item)


def on_cores(
    jobs: int, function: Callable[..., Result], items: Sequence[Any]
) -> Iterator[tuple[int, Result]]:
    """Yield `(index, function(item))`, from `jobs` processes."""
    import joblib

    jobs = max(min(jobs, len(items)), 1)
    with joblib.parallel_config("loky", initializer=_leave_with_parent, initargs=(os.getpid(),)):
        run = joblib.Parallel(jobs, return_as="generator_unordered", batch_size=1)
        yield from run(joblib.delayed(_numbered)(function, *pair) for pair in enumerate(items))


def _pack(*shared: Any) -> tuple[Any, ...]:
    return shared


def _with_shared(item: Any, shared: tuple[Any, ...], function: Callable[..., Result]) -> Result:
    return function(item, *shared)


def on_dask(
    address: str, function: Callable[..., Result], items: Sequence[Any], *shared: Any
) -> Iterator[tuple[int, Result]]:
    """Yield `(index, function(item, *shared))`. The tasks of a worker that dies run again."""
    try:
        import distributed
    except ImportError:
        raise InputError(
            'a scheduler needs Dask: run `pip install ".[dask]"` in the ddopt source folder'
        ) from None
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {address}: {error}") from None
    with client:
        # A task, unlike scattered data, can be made again when the worker that held it is lost.
        packed = client.submit(_pack, *shared, pure=False)
        futures = {
            client.submit(_with_shared, item, packed, function, pure=False): index
            for index, item in enumerate(items)
        }
        for future in distributed.as_completed(futures, loop=client.loop):
            try:
                yield futures[future], future.result()
            except (distributed.KilledWorker, CancelledError, OSError) as error:
                raise InputError(
                    f"the cluster at {address} could not finish a task: {error}"
                ) from None
