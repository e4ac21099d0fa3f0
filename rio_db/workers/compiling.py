"""Compiling the kernels ahead of the first work, once and side by side, and not in each worker."""

import subprocess
import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, as_completed
from itertools import accumulate

from rio_db.results import Progress


def compile_kernels(workers: int, progress: Callable[[Progress], None]) -> None:
    """Nothing rests on its success: a kernel that is left out is compiled when it is first called."""
    from rio_db.phylo import warm_up

    def compile_share(share: list[str]) -> int:
        if workers > 1:
            subprocess.run([sys.executable, "-P", "-m", warm_up.__name__, *share], capture_output=True)
        else:
            warm_up.warm_up(*share)
        return len(share)

    if not (parts := warm_up.uncompiled()):
        return
    progress(Progress("compile", 0, len(parts)))
    # A process takes seconds to set its compiler up, so each gets several parts.
    count = min(workers, len(parts)) if workers > 1 else len(parts)
    threads = ThreadPoolExecutor(max(workers, 1))
    try:
        tasks = [threads.submit(compile_share, parts[first::count]) for first in range(count)]
        for done in accumulate(task.result() for task in as_completed(tasks)):
            progress(Progress("compile", done, len(parts)))
    finally:
        threads.shutdown(wait=False, cancel_futures=True)
