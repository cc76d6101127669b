import io
import json
import pickle
import re
from pathlib import Path
from statistics import NormalDist

import numpy as np
import pandas as pd
import pytest
from support import FIXTURES, ROOT, command, refused, written

import fedquant
from fedquant import errors


@pytest.fixture
def result(frames):
    return fedquant.analyze(frames, "stay", tau=[0.5, 0.9], seed=1)


def test_the_tidy_table_is_the_commands_at_any_level(result):
    result.save("result.json")
    shown = command("show", "result.json", "--level=0.8", "--format=csv")
    expected, table = pd.read_csv(io.StringIO(shown)), result.tidy(0.8)
    assert list(table.term) == list(expected.name)
    for kind in ("selective", "naive"):
        for field in ("estimate", "std_error", "lower", "upper", "p_value"):
            assert list(result.tidy(0.8, kind=kind)[field]) == list(expected[f"{kind}_{field}"])


def test_intervals_and_contrasts_follow_from_the_covariance(result):
    estimates, covariance = result.coefficients(0.9), result.covariance(0.9)
    reach = NormalDist().inv_cdf(0.995) * np.sqrt(np.diag(covariance))
    assert list(result.intervals(0.99, tau=0.9).upper) == pytest.approx(list(estimates + reach))
    assert result.intervals(0.99).loc[0.9].equals(result.intervals(0.99, tau=0.9))
    weights = (estimates.index == "ward=C") * 1.0 - (estimates.index == "ward=B")
    [found] = result.contrast("ward=C - ward=B").query("tau == 0.9").itertuples()
    assert found.estimate == pytest.approx(weights @ estimates)
    assert found.std_error**2 == pytest.approx(weights @ covariance @ weights)
    with pytest.raises(errors.SettingsError, match=r"0\.5, 0\.9"):
        result.covariance()


def test_an_empty_model_has_empty_tables(frames):
    empty = fedquant.analyze(frames, "stay", penalty=1000)
    tables = [empty.tidy(), empty.coefficients(), empty.intervals(), empty.covariance()]
    assert [len(table) for table in tables] == [0, 0, 0, 0]
    assert "No column was selected" in repr(empty)


def test_random_slopes_have_their_spread(frames, centre):
    table = fedquant.analyze(
        {**frames, "west": centre}, "stay", slopes="random", loss="squared", seed=1
    ).tidy()
    assert len(table) > 0
    assert (table.prediction_lower <= table.lower).all()
    assert table.tau.isna().all()


def test_a_notebook_shows_the_plot_and_the_table_with_names_as_text(frames):
    name = "<img src=x onerror=alert(1)>"
    renamed = {site: own.rename(columns={"age": name}) for site, own in frames.items()}
    shown = fedquant.analyze(renamed, "stay", seed=1)._repr_html_()
    assert all(part in shown for part in ("<svg", "<table>", "&lt;img src=x"))
    assert "<img" not in shown


def test_it_is_saved_and_replaces_no_other_file(result, frames):
    result.save("result.json")
    assert fedquant.Result.load("result.json") == pickle.loads(pickle.dumps(result)) == result
    result.save("plot.svg")
    assert Path("plot.svg").read_text(encoding="utf-8") == result.to_svg()
    with refused("output_exists", errors.SettingsError):
        result.save(written(frames)[0])


def test_a_result_of_the_first_release_opens():
    path = FIXTURES / "format-1" / "result.json"
    result, saved = fedquant.Result.load(path), json.loads(path.read_text(encoding="utf-8"))
    assert list(result.tidy().lower) == [
        c["selective"]["lower"] for fit in saved["fits"] for c in fit["coefficients"]
    ]
    with pytest.raises(errors.SavedResultError):
        result.covariance(saved["fits"][0]["tau"])


def test_every_kind_of_error_has_its_exception():
    source = (ROOT / "src/diagnostic/error.rs").read_text(encoding="utf-8").partition("pub struct Error")[0]
    # The package always has the convert feature.
    kinds = set(re.findall(r"^    (\w+),$", source, re.MULTILINE)) - {"NeedsConversion"}
    assert {f"{kind}Error" for kind in kinds} == {
        own.__name__ for own in fedquant.FedquantError.__subclasses__()
    }
    assert all(getattr(errors, f"{kind}Error").kind.replace("_", "") == kind.lower() for kind in kinds)


def test_the_manuals_examples_run(frames, centre):
    examples = re.findall(
        r"```python\n(.*?)```", (ROOT / "docs" / "python.md").read_text(encoding="utf-8"), re.DOTALL
    )
    names = {**frames, "centre": centre}
    written(frames)
    exec("\n".join(examples), names)
    assert "age" in names["result"].tidy().term.to_list()
