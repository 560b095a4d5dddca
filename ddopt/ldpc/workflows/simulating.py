"""Counting a code's errors.

A point's frames come in batches, each with a seed and a size that follow from its number alone.
They are counted in order, up to the very frame that ends the point, so that neither the number of
workers nor a kill changes a result.
"""

import contextlib
import dataclasses
import functools
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ddopt.ldpc.model.code import Code
from ddopt.ldpc.model.simulation import Point
from ddopt.ldpc.theory.channels import Family
from ddopt.workflows import cluster
from ddopt.workflows.release import release
from ddopt.workflows.workers import Workers
from quantizer.toolkit import Array, Decoder, map_blocks, worker_count

_FIRST_BITS, _MOST_BITS = 2**17, 2**22  # in a batch; they grow, so that a bad point ends soon
_LONGEST_WAVE = 16  # batches for each worker between two checkpoints


@dataclass(frozen=True)
class Plan:
    """A point ends at `frame_errors` or at `frames`, and a frame at `iterations`."""

    family: Family
    iterations: int
    frame_errors: int
    frames: int
    seed: int


class _Batch(NamedTuple):
    noise: float
    number: int
    frames: int


def _decoded(batch: _Batch, decoder: Decoder, unsent: Array, plan: Plan) -> Array:
    """For each frame, its bit errors and its iterations."""
    rng = np.random.default_rng(
        [plan.seed, int(np.float64(batch.noise).view(np.uint64)), batch.number]
    )
    channel = functools.partial(plan.family.send, batch.noise, rng)
    found = decoder.errors(channel, batch.frames, plan.iterations, rng, unsent, plan.family.erases)
    return found.astype(np.int32)


def _batch_frames(number: int, decoder: Decoder) -> int:
    bits = min(_FIRST_BITS << min(number // 2, 16), _MOST_BITS)
    # Frames in the lanes end at different times, so a few rounds of them keep the lanes full.
    least = decoder.slots * min(number + 1, 4) if decoder.slots > 1 else 1
    return max(bits // decoder.n, least)


def _counted(point: Point, results: Array, plan: Plan) -> Point:
    """The point with these frames too, as far as it needs them."""
    failures = np.flatnonzero(results[:, 0])
    if len(failures) >= (wanted := plan.frame_errors - point.frame_errors):
        results = results[: failures[wanted - 1] + 1]
    errors = results[:, 0][results[:, 0] > 0].tolist()
    return dataclasses.replace(
        point,
        frames=point.frames + len(results),
        frame_errors=point.frame_errors + len(errors),
        bit_errors=point.bit_errors + sum(errors),
        squared_errors=point.squared_errors + sum(count**2 for count in errors),
        most_errors=max([point.most_errors, *errors]),
        iterations=point.iterations + int(results[:, 1].sum(dtype=np.int64)),
    )


def _share_done(point: Point, plan: Plan) -> float:
    return max(point.frames / plan.frames, point.frame_errors / plan.frame_errors)


def _wave(point: Point, first: int, width: int, decoder: Decoder, plan: Plan) -> list[_Batch]:
    """The next batches: one for each of `width` workers, and more if they are sure to be needed."""
    likely = point.frames * min(1, plan.frame_errors / (point.frame_errors + 1) / 2 - 0.5)
    batches: list[_Batch] = []
    planned = 0
    while (left := plan.frames - point.frames - planned) and len(batches) < _LONGEST_WAVE * width:
        if batches and len(batches) % width == 0 and planned >= likely:
            break
        number = first + len(batches)
        batches.append(_Batch(point.noise, number, min(_batch_frames(number, decoder), left)))
        planned += batches[-1].frames
    return batches


@contextlib.contextmanager
def _running(
    workers: Workers, decoder: Decoder, unsent: Array, plan: Plan
) -> Iterator[tuple[int, Callable[[Sequence[_Batch]], list[Array]]]]:
    """How many batches can run at once, and a function that runs some."""

    def here(batches: Sequence[_Batch]) -> list[Array]:
        def work(index: int, tick: Callable[[int], None]) -> Array:
            tick(1)
            return _decoded(batches[index], decoder, unsent, plan)

        memory = decoder.memory(max(batch.frames for batch in batches))
        return map_blocks(work, len(batches), 1, memory, workers.jobs, None)

    def there(batches: Sequence[_Batch]) -> list[Array]:
        found = dict(remote.run(_decoded, batches))
        return [found[index] for index in range(len(batches))]

    if workers.scheduler is None:
        yield worker_count(workers.jobs), here
    else:
        with cluster.connected(workers.scheduler, decoder, unsent, plan) as remote:
            yield remote.threads, there


def measure(code: Code, starts: Sequence[Point], plan: Plan, workers: Workers) -> tuple[Point, ...]:
    """Run each of the empty points in `starts` to its end."""
    decoder, store = Decoder.of(code.graph), workers.store
    points: list[Point] = []
    if store.folder:
        graph, atoms = code.graph, plan.family.atoms(starts[0].noise)
        matrix = graph.lift, graph.pointers, graph.rows, graph.shifts, code.punctured_blocks
        limits = plan.iterations, plan.frame_errors, plan.frames, plan.seed
        store = store.of("ldpc simulate", release(), *matrix, plan.family.name, *atoms, limits)
    with _running(workers, decoder, code.unsent, plan) as (width, run):
        for point in starts:
            # Two checkpoints take turns, so a kill in the middle of one leaves the other.
            saved = [(store.get([point.noise, turn]) or [0], turn) for turn in (0, 1)]
            (done, *counts), turn = max(saved)
            point = Point(point.noise, point.ebn0_db, point.n, *counts)
            while _share_done(point, plan) < 1:
                for results in run(_wave(point, done, width, decoder, plan)):
                    if _share_done(point, plan) < 1:
                        point, done = _counted(point, results, plan), done + 1
                turn = 1 - turn
                store.put([point.noise, turn], [done, *dataclasses.astuple(point)[3:]])
                workers.report((len(points) + _share_done(point, plan)) / len(starts))
            points.append(point)
    return tuple(points)


def default_frames(n: int) -> int:
    """Enough for 10^8 bits."""
    return math.ceil(1e8 / n)
