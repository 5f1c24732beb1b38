"""Simulation studies. The core runs and records them; an executor only carries tasks to other processes."""
from __future__ import annotations

import os
import queue
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from itertools import groupby, islice
from typing import Any

import pandas as pd

from ._frames import whole_table
from ._operations import call
from ._progress import Progress, Watch
from ._simulate import with_moments

Options = dict[str, Any]

# Enough to keep a cluster busy, without handing it a whole study at once.
_MOST_TASKS_OUT = 2000


def study(
    conditions: Mapping[str, Any] | Sequence[Mapping[str, Any]], replications: int, *, seed: int | None = None,
    checkpoint: str | os.PathLike[str] | None = None, executor: Any = None, chunk: int = 50,
    threads: int | None = None, progress: Progress = None, **shared: Any,
) -> pd.DataFrame:
    """Runs conditions by replications. The results depend on the seed alone, not on threads, workers or order.

    Args:
        conditions: Each is a dict: `population` and the other options of `simulate`, `n`, the rules `ampute`, the
            `model`, `analyses` (names to the options of a fit), and `labels` to copy into the results.
        checkpoint: A file that keeps finished replications. Run the same call again to resume.
        executor: A Dask client or a `concurrent.futures` executor. By default the core's own threads do the work.
        chunk: The replications in each of an executor's tasks.
        **shared: What the conditions have in common.

    Returns:
        A row for each term of each analysis, and one for an analysis that failed. Its `attrs` hold the seed.
    """
    request = {
        "conditions": [with_moments(one) for one in ([conditions] if isinstance(conditions, Mapping) else conditions)],
        "shared": with_moments(shared), "replications": replications, "seed": seed, "threads": threads,
        "checkpoint": None if checkpoint is None else os.fspath(checkpoint), "progress": progress}
    with tempfile.TemporaryDirectory() as folder:
        if executor is not None:
            request["checkpoint"] = request["checkpoint"] or os.path.join(folder, "study.jsonl")
            _distribute(request, executor, max(1, chunk))
        result = call("study", request)
    frame = result["study"].to_pandas()
    frame.attrs["seed"] = int(result["seed"].to_dict()["seed"])
    return frame


def summarize(results: pd.DataFrame, *, alpha: float | None = None, admissible: bool | None = None) -> pd.DataFrame:
    """Bias, RMSE, coverage and rejection rate (or power) of each term of a study, with Monte Carlo errors.

    Failed replications are counted. With `admissible=True`, those with a negative variance or the like are left out.
    """
    options = {"alpha": alpha, "admissible": admissible}
    return call("study.summary", options, [whole_table("study", results)])["summary"].to_pandas()


def _run(task: Options) -> list[str]:
    return call("study.run", task).texts("lines")


def _tasks(request: Options, pending: pd.DataFrame, seed: int, chunk: int) -> Iterator[Options]:
    pairs: Iterator[tuple[int, int]] = zip(pending["condition"].tolist(), pending["replication"].tolist())
    for number, same in groupby(pairs, key=lambda pair: pair[0]):
        while replications := [replication for _, replication in islice(same, chunk)]:
            yield {
                "condition": request["conditions"][number - 1], "shared": request["shared"], "number": number,
                "replications": replications, "seed": seed, "threads": request["threads"] or 1, "progress": False}


def _distribute(request: Options, executor: Any, chunk: int) -> None:
    plan = call("study.pending", request)
    pending = plan["pending"].to_pandas()
    tasks = _tasks(request, pending, int(plan["seed"].to_dict()["seed"]), chunk)
    finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
    out: set[Any] = set()
    done = 0
    try:
        with Watch(request["progress"]) as watch:
            while done < len(pending):
                for task in islice(tasks, _MOST_TASKS_OUT - len(out)):
                    # As a partial call, a task is opaque to Dask, which would search a dict for keys and graphs.
                    future = executor.submit(partial(_run, task))
                    out.add(future)
                    future.add_done_callback(finished.put)
                future = finished.get()
                lines = future.result()
                out.discard(future)
                call("study.save", {"checkpoint": request["checkpoint"], "lines": lines})
                done += len(lines)
                watch.show("Study", done, len(pending))
    finally:
        for future in out:
            future.cancel()
