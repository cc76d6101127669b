"""Definitions, criteria and a dictionary give what pandas would."""

from pathlib import Path

import pandas as pd
from support import warned

from fedquant import Site, analyze, central


def test_a_cohort_gives_the_result_of_frames_that_were_prepared_in_pandas(frames):
    prepared = {name: own.assign(squared=own.age**2).query("age >= 45") for name, own in frames.items()}
    exported = {**frames, "north": frames["north"].rename(columns={"age": "years"})}
    define = ["north: age = years", "squared = age^2"]
    # The fourth round depends on the described numbers of rows, which a cohort rounds.
    shared = {"keep": "squared", "seed": 1, "rounds": 3}
    result = analyze(exported, "stay", define=define, where="age >= 45", **shared)
    pd.testing.assert_frame_equal(result.tidy(), analyze(prepared, "stay", **shared).tidy())
    north = result.flow().query("site == 'north'").set_index("step").rows
    assert [north["read"], north["criterion"]] == [len(frames["north"]), (frames["north"].age < 45).sum()]
    assert "age is at least 45" in result.flow_svg()


def test_a_site_is_checked_against_a_drafted_dictionary(frames):
    dictionary = Path("dictionary.csv")
    dictionary.write_text(central.draft_dictionary([Site(frames["north"], "north").describe()]))
    exported = frames["north"].rename(columns={"age": "age_years"})
    with warned("variable_absent"):
        Site(exported, "south", dictionary=dictionary).describe()
    described = Site(exported, "south", dictionary=dictionary, define="age = age_years").describe()
    assert any("age_years is renamed age" in line for line in described.explanation)
