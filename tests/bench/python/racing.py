"""Timing calls that take turns."""

import statistics
import time
from collections.abc import Callable

Contestant = Callable[[], float]


def timed(call: Callable[[], object], clock: Callable[[], float] = time.perf_counter) -> Contestant:
    def run() -> float:
        start = clock()
        call()
        return clock() - start

    return run


def cpu_timed(call: Callable[[], object]) -> Contestant:
    """The time of all threads together."""
    return timed(call, time.process_time)


def race(contestants: list[Contestant], rounds: int) -> list[float]:
    """The median of each."""
    turns = [[contestant() for contestant in contestants] for _ in range(rounds)]
    return [statistics.median(column) for column in zip(*turns, strict=True)]
