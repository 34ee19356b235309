"""Have other processes learn some of a large firmware's files, so that every core is used.

They only fill the store. What a helper fails to bring, the scan works out itself.

`multiprocessing` would either fork the host's interpreter or run the host's script again.
"""

from __future__ import annotations

import os
import pickle
import subprocess
import sys
from collections.abc import Callable, Mapping
from contextlib import ExitStack, suppress
from pathlib import Path

from .index import Progress
from .store import Learnt, as_json, from_json

#: Gives what can be learnt of some files. It is pickled.
Learner = Callable[[Mapping[str, Path], Progress | None], dict[str, Learnt]]

#: With less to read, a helper would take longer to start than it saves.
LEAST_SHARE_BYTES = 8 << 20
#: Neighbours have many words in common, so files are dealt out in runs.
_RUNS_IN_A_SHARE = 2
#: `-I` keeps the firmware's own scripts from being imported.
_ARGUMENTS = (
    "-I",
    "-B",
    "-c",
    f"import sys; sys.path[:] = sys.argv[1:]; import {__name__} as helpers; helpers.serve()",
)


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def learn_together(
    learner: Learner, paths: Mapping[str, Path], progress: Progress | None, sizes: Mapping[str, int]
) -> dict[str, Learnt]:
    """What this process and its helpers learn of the files in `sizes`. Nothing if those are few."""
    count = min(cores(), sum(sizes.values()) // LEAST_SHARE_BYTES)
    if count < 2:
        return {}
    shares, dealt = [dict[str, Path]() for _ in range(count)], -LEAST_SHARE_BYTES
    for name, size in sizes.items():  # this process takes the first, while the helpers start
        shares[max(dealt, 0) * _RUNS_IN_A_SHARE // LEAST_SHARE_BYTES % count][name] = paths[name]
        dealt += size
    with ExitStack() as stack:
        helpers = []
        for share in shares[1:]:
            with suppress(OSError):
                helpers.append(_started(pickle.dumps((learner, share)), stack))
        learnt = learner(shares[0], progress)
        for helper in helpers:
            answer, _ = helper.communicate()
            learnt |= {} if helper.returncode else from_json(answer)
    return learnt


def _started(task: bytes, stack: ExitStack) -> subprocess.Popen[bytes]:
    from tempfile import TemporaryFile

    with TemporaryFile() as stdin:  # a pipe would make this process wait for the helper's start
        stdin.write(task)
        stdin.seek(0)
        helper = subprocess.Popen(
            [sys.executable or "", *_ARGUMENTS, *filter(None, sys.path)],
            stdin=stdin,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
        )
    stack.enter_context(helper)
    stack.callback(helper.kill)
    return helper


def serve() -> None:
    """Be a helper."""
    learner, share = pickle.load(sys.stdin.buffer)
    sys.stdout.buffer.write(as_json(learner(share, None)))
