"""Each kind of table gives what the command gives on its file."""

import datetime
import decimal
import warnings

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.csv
import pytest
from support import AIR, analyzed, codes, refused, warned, written

import fedquant
from fedquant import errors

READERS = {
    "path": lambda path: path,
    "pandas": pd.read_csv,
    "nullable": lambda path: pd.read_csv(path).convert_dtypes(),
    "pandas on arrow": lambda path: pd.read_csv(path, engine="pyarrow", dtype_backend="pyarrow"),
    "objects": lambda path: pd.read_csv(path).astype(object),
    "polars": lambda path: pl.read_csv(path, null_values="NA", infer_schema_length=None),
    "lazy": lambda path: pl.scan_csv(path, null_values="NA", infer_schema_length=None),
    "arrow": lambda path: pa.csv.read_csv(
        path, convert_options=pa.csv.ConvertOptions(strings_can_be_null=True)
    ),
    "stream": lambda path: READERS["arrow"](path).to_reader(500),
}


def stay(frames, **settings):
    return fedquant.analyze(frames, "stay", seed=1, **settings)


def each(frames, change):
    return {name: change(frame.copy()) for name, frame in frames.items()}


@pytest.fixture(scope="module")
def air_by_command():
    sites = [AIR / "dongsi.csv", AIR / "gucheng.csv"]
    flags = ["--response=PM2.5", "--tau=0.5,0.9", "--exclude=No,day,station,PM10", "--categorical=year"]
    return analyzed(*flags, "--central", AIR / "wanliu.csv", *sites)


@pytest.mark.parametrize("reader", READERS)
def test_the_air_data_give_the_commands_result(reader, air_by_command):
    read = READERS[reader]
    result = fedquant.analyze(
        {name: read(AIR / f"{name}.csv") for name in ("dongsi", "gucheng")},
        response="PM2.5",
        central=fedquant.Site(read(AIR / "wanliu.csv"), "wanliu"),
        tau=np.array([0.5, 0.9]),
        exclude=["No", "day", "station", "PM10"],
        categorical="year",
        seed=1,
    )
    assert result.to_json() == air_by_command


def test_every_kind_of_setting_is_the_commands(frames):
    frames = each(frames, lambda own: own.assign(patient=own.index // 2, w=1 + own.smoker))
    result = stay(
        frames,
        loss="huber",
        derive=["log(crp)", "age:smoker"],
        keep="bmi",
        reference={"ward": "B"},
        cluster="patient",
        weights="w",
        per={"age": 10},
        level=0.95,
        simultaneous=True,
        min_rows=6,
    )
    flags = "--loss=huber --derive=log(crp),age:smoker --keep=bmi --reference=ward=B --cluster=patient"
    flags += " --weights=w --per=age=10 --level=0.95 --simultaneous --min-rows=6 --response=stay"
    assert result.to_json() == analyzed(*flags.split(), *written(frames))


def test_an_exposure_is_adjusted_for_what_predicts_it(frames):
    frames = each(frames, lambda own: own.assign(dose=(own.bmi + 4 * np.sin(own.index)).round(1)))
    result = fedquant.analyze(frames, "stay", exposure="dose")
    assert result.to_json() == analyzed("--response=stay", "--exposure=dose", *written(frames))
    reasons = result.tidy().set_index("term").reasons
    assert (reasons["dose"], reasons["bmi"]) == ("exposure", "predicts_exposure")


def test_an_estimate_says_when_a_site_was_left_out(frames, centre):
    with warned("site_left_out"):
        result = fedquant.analyze({**frames, "tiny": centre.head(6)}, "stay", exposure="age")
    assert set(result.tidy().rests_on) == set(result.contrast("10*age").rests_on) == {"2 of 3 sites"}


@pytest.mark.parametrize(
    "as_category",
    [
        lambda own: own.astype({"ward": "category"}),
        lambda own: own.astype({"ward": pd.CategoricalDtype([9.0, 3.0, 2.0, 1.0], ordered=True)}),
        lambda own: pl.from_pandas(own).with_columns(pl.col("ward").cast(int).cast(str).cast(pl.Categorical)),
        lambda own: pl.from_pandas(own).with_columns(
            pl.col("ward").cast(int).cast(str).cast(pl.Enum(list("321")))
        ),
        lambda own: pa.table(own.astype({"ward": "category"})),
    ],
)
def test_a_categorical_type_makes_numbers_a_category(frames, as_category):
    coded = each(
        frames, lambda own: own.assign(ward=own.ward.map({"A": 1, "B": 2, "C": 3}).mask(own.index < 9))
    )
    expected = fedquant.Result(analyzed("--response=stay", "--categorical=ward", *written(coded)))
    result = stay(each(coded, as_category))
    assert "ward=3" in result.coefficients()
    assert result.to_dict()["fits"] == expected.to_dict()["fits"]


def test_only_a_null_is_missing(frames):
    result = stay(each(frames, lambda own: own.replace({"ward": {"C": "NA"}})))
    assert result.coefficients()["ward=NA"] == pytest.approx(stay(frames).coefficients()["ward=C"])


def test_a_code_is_warned_of_in_words_that_mend_it(frames):
    coded = each(frames, lambda own: own.assign(age=own.age.mask(own.index < 30, 999)))
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        stay(coded)
    [own] = [own for own in said if '(missing="age=999")' in str(own.message)]
    assert (own.category, own.filename) == (fedquant.FedquantWarning, __file__)
    expected = stay(each(frames, lambda own: own.assign(age=own.age.mask(own.index < 30))))
    assert stay(coded, missing="age=999") == stay(coded, missing={"age": [999]}) == expected


def test_reading_options_hold_for_tables_as_for_files(frames):
    def messy(own):
        own = own.assign(crp=own.crp.astype(str).mask(own.crp < 2, "<2"))
        return pd.concat([own, own[:40]])

    frames = each(frames, messy)
    expected = analyzed("--response=stay", "--at-limit=crp", "--skip=duplicates", *written(frames))
    assert stay(frames, at_limit="crp", skip="duplicates").to_json() == expected
    with warned("numbers_typed_as_text"):
        stay(frames)


def test_other_types_do_not_pass_for_plain_numbers(frames):
    def typed(own):
        return own.assign(
            stay=pd.to_timedelta(own.stay, "D"),
            crp=[decimal.Decimal(str(value)) for value in own.crp],
            seen=pd.date_range("2020-01-01", periods=len(own), tz="UTC"),
            born=[datetime.date(1950, 1, 1) + datetime.timedelta(row) for row in own.index],
            notes=[[row] for row in own.index],
        )

    for convert in (lambda own: own, pl.from_pandas, pa.table):
        tables = {name: convert(typed(own)) for name, own in frames.items()}
        result = stay(tables, exclude="notes")
        assert list(result.coefficients()) == pytest.approx(list(24 * stay(frames).coefficients()))
        assert codes(result).count("column_left_out") == 2
        with refused("unreadable_column", errors.ColumnError):
            stay(tables)


def test_an_error_has_its_kind_and_its_place(frames):
    frames["south"]["bmi"] = frames["south"].bmi.astype(object).mask(frames["south"].index == 6, "heavy")
    with pytest.raises(errors.ColumnError, match="heavy") as caught:
        stay(frames)
    error = caught.value
    assert (error.kind, error.site, error.column, error.line) == ("column", "south", "bmi", 7)
    assert "missing" in error.controls
    assert "--" not in str(error)


@pytest.mark.parametrize(
    ("call", "kind", "code"),
    [
        (lambda own: stay(own, tau=2), errors.SettingsError, "tau_out_of_range"),
        (lambda own: stay(own, tau="half"), ValueError, "invalid_argument"),
        (lambda own: stay(own, tau=float("nan")), errors.SettingsError, "invalid_argument"),
        (lambda own: stay(own, levl=0.9), errors.SettingsError, "unknown_argument"),
        (lambda own: stay({}), errors.SettingsError, "no_selecting_site"),
        (lambda own: stay(["absent.csv"]), OSError, "file_access"),
        (lambda own: stay(own["north"]), TypeError, None),
        (lambda own: stay({"north": np.zeros((9, 2))}), TypeError, None),
        (lambda own: stay({"north": own["north"][:4]}), errors.TooFewRowsError, "fewer_rows_than_rules"),
        (
            lambda own: stay({"north": own["north"][["age", "age", "stay"]]}),
            errors.ColumnError,
            "repeated_column",
        ),
        (lambda own: stay(dict.fromkeys(range(65), own["north"])), errors.LimitError, "too_many_sites"),
    ],
)
def test_bad_input_is_refused_by_its_cause(frames, call, kind, code):
    with pytest.raises(kind) as caught:
        call(frames)
    assert getattr(caught.value, "code", None) == code


@pytest.mark.parametrize("convert", [pd.DataFrame, pl.from_pandas, pa.Table.from_pandas])
def test_single_precision_is_read_as_from_a_file_and_its_codes_are_found(frames, convert):
    coded = each(frames, lambda frame: frame.assign(bmi=frame.bmi.where(frame.index >= 40, 99.9)))
    singles = each(coded, lambda frame: convert(frame.astype({"bmi": np.float32, "crp": np.float32})))
    expected = analyzed("--response=stay", "--missing=bmi=99.9", *written(coded))
    assert stay(singles, missing={"bmi": 99.9}).to_json() == expected


def test_hashes_past_a_doubles_precision_can_be_left_out(frames):
    hashed = each(frames, lambda frame: pa.table(frame.assign(key=frame.index.astype("uint64") + 2**63)))
    assert stay(hashed, exclude="key").tidy().equals(stay(frames).tidy())


@pytest.mark.parametrize(
    "convert",
    [
        lambda frame: frame.astype({"age": "int64[pyarrow]"}),
        lambda frame: frame.astype({"age": "uint64[pyarrow]"}),
        lambda frame: pl.from_pandas(frame).cast({"age": pl.Int128}),
    ],
)
def test_whole_numbers_past_a_doubles_precision_are_rounded(frames, convert):
    large = each(frames, lambda frame: frame.assign(age=frame.age * 2**55 + 1))
    rounded = each(large, lambda frame: frame.astype({"age": float}))
    assert stay(each(large, convert)).to_json() == stay(rounded).to_json()


def test_a_rule_that_no_site_would_get_is_refused(frames):
    with refused("argument_for_a_site", errors.SettingsError):
        stay([fedquant.Site(frame, name) for name, frame in frames.items()], min_rows=200)


def test_text_that_is_not_unicode_is_refused(frames):
    broken = each(frames, lambda frame: frame.assign(note=pd.Series("\udc80", frame.index, object)))
    with pytest.raises(errors.ColumnError, match="not valid Unicode"):
        stay(broken)
