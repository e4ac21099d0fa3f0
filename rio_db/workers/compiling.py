"""Compiling the kernels ahead of the first work, once and side by side, and not in each worker."""

import subprocess
import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, as_completed

from rio_db.results import Progress


def compile_kernels(workers: int, progress: Callable[[Progress], None]) -> None:
    """Nothing rests on its success: a kernel that is left out is compiled when it is first called."""
    from rio_db.phylo import warm_up

    def in_a_process(part: str) -> None:
        subprocess.run([sys.executable, "-P", "-m", warm_up.__name__, part], capture_output=True)

    if not (parts := warm_up.uncompiled()):
        return
    progress(Progress("compile", 0, len(parts)))
    threads = ThreadPoolExecutor(max(workers, 1))
    try:
        tasks = [threads.submit(in_a_process if workers > 1 else warm_up.warm_up, part) for part in parts]
        for done, _ in enumerate(as_completed(tasks), 1):
            progress(Progress("compile", done, len(parts)))
    finally:
        threads.shutdown(wait=False, cancel_futures=True)
