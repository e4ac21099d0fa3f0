"""Every speed ratio, each beside its peer in the same run.

    python -m benchmarks.speed [kernels] [reading] [proteomes] [family_size] [scale] [comparing]

It needs Debian's `tree-puzzle`, `phylip`, `proteinortho` and `diamond-aligner`, and a machine that is doing
nothing else.
"""

import sys

from benchmarks import comparing_speed, family_size, kernels, proteomes, reading, scale
from benchmarks.setting import require_data

PARTS = {
    "kernels": kernels,
    "reading": reading,
    "proteomes": proteomes,
    "family_size": family_size,
    "scale": scale,
    "comparing": comparing_speed,
}


def main(names: list[str]) -> None:
    require_data()
    if unknown := set(names) - set(PARTS):
        sys.exit(f"No such part: {', '.join(unknown)}. Choose from {', '.join(PARTS)}.")
    print("| what | rio-db | beside | ratio | target |\n|---|---|---|---|---|")
    for name in names or PARTS:
        for figure in PARTS[name].measure():
            print(figure, flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
