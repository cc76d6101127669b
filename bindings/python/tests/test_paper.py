"""Table 1, curves, subgroups, centiles and contrasts across the quantiles."""

import io

import pandas as pd
import pytest
from support import analyzed, command, refused, warned, written

from fedquant import analyze

pytestmark = pytest.mark.filterwarnings("ignore::fedquant.FedquantWarning")


@pytest.fixture
def result(frames):
    asked = {"exposure": "smoker", "keep": ["spline(age)", "smoker:ward"], "tau": [0.1, 0.5, 0.9]}
    return analyze(frames, "stay", characteristics=True, centiles=True, seed=1, **asked)


@pytest.mark.parametrize(
    "table", ["characteristics", "curves", "subgroups", "quantiles", "centiles", "tests"]
)
def test_each_table_is_the_commands(frames, result, table, tmp_path):
    flags = "--response=stay --exposure=smoker --keep=spline(age),smoker:ward --tau=0.1,0.5,0.9"
    text = analyzed(*flags.split(), "--characteristics", "--centiles", *written(frames))
    (tmp_path / "result.json").write_text(text, encoding="utf-8")
    expected = pd.read_csv(io.StringIO(command("show", "result.json", "--table", table, "--format=csv")))
    numbers = expected.select_dtypes("number").columns.intersection(["value", "estimate", "lower", "p_value"])
    assert len(numbers) > 0
    pd.testing.assert_frame_equal(result.table(table)[numbers], expected[numbers], check_dtype=False)


def test_table_one_is_that_of_pandas(frames, result):
    table = result.table("characteristics").query("column == 'age' and group.isna() and site.isna()")
    found, ages = table.set_index("statistic").value, pd.concat(frames.values()).age
    assert found["mean"] == pytest.approx(ages.mean(), abs=0.1)
    assert found["median"] == pytest.approx(ages.median(), abs=1)


def test_a_person_is_predicted_as_the_chart_shows_them(result):
    person = {"age": 60, "crp": 8.0, "bmi": 25.0, "ward": "C", "smoker": True}
    predicted = result.predict(pd.DataFrame([person]), site="north")
    assert predicted.tau.tolist() == [0.1, 0.5, 0.9]
    assert predicted.estimate.is_monotonic_increasing
    shown = {name: value for name, value in person.items() if name != "bmi"}
    chart = result.table("centiles", against="age", at=shown, site="north").query("tau == 0.5")
    nearest = chart.loc[(chart.value - 60).abs().idxmin()]
    assert nearest.estimate == pytest.approx(predicted.estimate[1], abs=0.1)
    assert "90th" in result.table_svg("centiles", at=shown)


def test_one_column_is_enough_to_predict_from_and_a_far_value_gets_a_warning(frames):
    result = analyze(frames, "stay", candidates="age", centiles=True)
    with warned("outside_the_data"):
        assert len(result.predict(pd.DataFrame({"age": [50, 150]}))) == 2
    with refused("no_centiles"):
        analyze(frames, "stay").predict(frames["north"])


def test_a_contrast_across_quantiles_is_the_difference_of_the_slopes(result):
    found = result.contrast("smoker@0.9 - smoker@0.5")
    slopes = [result.coefficients(tau)["smoker"] for tau in (0.9, 0.5)]
    assert found.estimate.tolist() == pytest.approx([slopes[0] - slopes[1]])
