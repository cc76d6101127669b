"""The time, memory and messages of a local federation on the air data, on Linux: `federation.py SITES`."""

import contextlib
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pandas as pd

POPULATION = Path(__file__).parents[3] / "data" / "air-population.csv"
ROWS = 1000


def family(process: int) -> list[int]:
    children: list[int] = []
    with contextlib.suppress(OSError):
        children = [int(own) for own in Path(f"/proc/{process}/task/{process}/children").read_text().split()]
    return [process, *(own for child in children for own in family(child))]


def megabytes(process: int) -> float:
    """Its share of the memory, in which pages that several processes have are divided among them."""
    with contextlib.suppress(OSError, IndexError):
        return int(Path(f"/proc/{process}/smaps_rollup").read_text().split("Pss:")[1].split()[0]) / 1e3
    return 0


def main(count: int, folder: Path) -> None:
    population, files = pd.read_csv(POPULATION), [folder / f"site{k}.csv" for k in range(count)]
    for seed, file in enumerate(files):
        population.sample(ROWS, random_state=seed).to_csv(file, index=False)
    words = ["local", "--response=PM2.5", "--seed=1", f"--folder={folder / 'run'}", f"--output={os.devnull}"]
    start, all_memory, own_memory = time.time(), 0.0, 0.0
    with subprocess.Popen(
        [sys.executable, "-m", "fedquant.flower", *words, *files], stderr=subprocess.DEVNULL
    ) as run:
        while run.poll() is None:
            memory = [megabytes(own) for own in family(run.pid)]
            all_memory, own_memory = max(all_memory, sum(memory)), max(own_memory, memory[0])
            time.sleep(1 + count / 20)
    study = folder / "run" / "study"
    print(f"{count} sites: {all_memory:.0f} MB in all, and {own_memory:.0f} MB at the coordinator")
    began = start
    for kind, ends_with in [
        ("description", "plan"),
        ("selection", "model"),
        ("summary", "estimate"),
        ("scores", "result"),
    ]:
        ended = (study / f"{ends_with}.json").stat()
        answer = sum(path.stat().st_size for path in study.glob(f"{kind}-*")) / count
        print(
            f"{kind:12} {ended.st_mtime - began:6.1f} s, {answer / 1e3:.1f} kB a site;",
            f"{ends_with} {ended.st_size / 1e3:.0f} kB",
        )
        began = ended.st_mtime
    print(f"{began - start:.0f} s from the start to the result")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(int(sys.argv[1]), Path(scratch))
