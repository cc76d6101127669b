"""What Python and R add to the native time at 50,000 × 100: `overhead.py FOLDER NATIVE COMMAND`."""

import json
import statistics
import subprocess
import sys
import time
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import polars as pl

import fedquant

ROUNDS, REPEATS = 7, 9


def write(path: Path, rows: int) -> None:
    """AR(1) columns, five signals and t3 errors, as in the page's benchmark."""
    random = np.random.default_rng(rows)
    x = random.normal(size=(rows, 100))
    for j in range(1, 100):
        x[:, j] = 0.5 * x[:, j - 1] + 0.75**0.5 * x[:, j]
    y = 2.5 * x[:, [0, 25, 50, 74, 99]].sum(axis=1) + random.standard_t(3, rows) / 3**0.5
    pd.DataFrame(x).add_prefix("x").assign(y=y).round(5).to_csv(path, index=False)


def milliseconds(work: Callable[[], object]) -> float:
    times = []
    for _ in range(REPEATS):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return 1e3 * statistics.median(times)


def output(*words: str | Path) -> Any:
    return json.loads(subprocess.run(words, check=True, capture_output=True).stdout)


def main(folder: str, native: str, command: str) -> None:
    warnings.simplefilter("ignore")
    site, centre = Path(folder, "site.csv"), Path(folder, "centre.csv")
    write(site, 50_000)
    write(centre, 100)
    readers: dict[str, Callable[[Path], Any]] = {
        "paths": Path,
        "pandas": pd.read_csv,
        "Polars": pl.read_csv,
        "Arrow": lambda path: pl.read_csv(path).to_arrow(),
    }
    jobs = {
        f"Python, {name}": partial(fedquant.analyze, [read(site)], "y", central=read(centre))
        for name, read in readers.items()
    }
    whole = partial(output, command, "analyze", "--response=y", "--format=json", "--central", centre, site)
    rounds = []
    for _ in range(ROUNDS):
        times = {"library": output(native, site, centre)["columns"], "command": milliseconds(whole)}
        times |= {name: milliseconds(job) for name, job in jobs.items()}
        rounds.append(
            times | output("Rscript", Path(__file__).parents[2] / "r/benches/overhead.R", site, centre)
        )
    for name in rounds[0]:
        line = f"{name:16} {statistics.median(own[name] for own in rounds):5.0f} ms"
        for base in ("command", "library"):
            ratios = [own[name] / own[base] for own in rounds]
            line += f"   ÷ {base} {statistics.median(ratios):.2f} ({min(ratios):.2f} to {max(ratios):.2f})"
        print(line)


if __name__ == "__main__":
    main(*sys.argv[1:])
