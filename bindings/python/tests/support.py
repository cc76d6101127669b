import contextlib
import os
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import fedquant

ROOT = Path(__file__).resolve().parents[3]
AIR = ROOT / "data" / "air"
FIXTURES = ROOT / "tests" / "fixtures"


def patients(rows, seed):
    random = np.random.default_rng(seed)
    frame = pd.DataFrame(
        {
            "age": random.integers(20, 90, rows),
            "crp": (random.lognormal(2, 1, rows) + 0.1).round(2),
            "bmi": random.normal(26, 4, rows).round(1),
            "ward": random.choice(["A", "B", "C"], rows, p=[0.5, 0.3, 0.2]),
            "smoker": random.random(rows) < 0.3,
        }
    )
    effects = 0.05 * frame.age + np.log(frame.crp) + 2 * (frame.ward == "C") + frame.smoker
    frame["stay"] = (3 + effects + random.exponential(2, rows)).round(2)
    frame.loc[random.choice(rows, 10, replace=False), "bmi"] = np.nan
    return frame


def written(frames):
    for name, frame in frames.items():
        Path(f"{name}.csv").write_text(
            frame.to_csv(index=False).replace("True", "true").replace("False", "false")
        )
    return [f"{name}.csv" for name in frames]


def command(*words):
    """What the command writes."""
    done = subprocess.run([os.environ["FEDQUANT_COMMAND"], *words], capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stderr
    return done.stdout


def analyzed(*words):
    return command("analyze", "--seed=1", "--format=json", *words)


@contextlib.contextmanager
def refused(code, kind=fedquant.errors.FedquantError):
    with pytest.raises(kind) as caught:
        yield caught
    assert caught.value.code == code


@contextlib.contextmanager
def warned(code):
    with pytest.warns(fedquant.FedquantWarning) as caught:
        yield
    assert code in [getattr(own.message, "code", None) for own in caught]


def codes(result):
    return [own["code"] for own in result.diagnostics]
