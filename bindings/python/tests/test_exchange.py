import json
import multiprocessing
import os
import signal
import sys
import threading
import time
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support import analyzed, command, refused, warned, written

import fedquant
from fedquant import Site, central, errors


def model_of(sites, **settings):
    plan = central.plan([site.describe() for site in sites], "stay", seed=1, **settings)
    return central.merge(plan, [site.select(plan) for site in sites])


def test_every_message_is_the_commands(frames, centre):
    *files, own = written({**frames, "centre": centre})
    sites = [Site(frame, name) for name, frame in frames.items()]

    def same(message, *words):
        assert message.to_json() == command(*words)
        message.save(path := f"{message.kind}-{message.sender}.json")
        return path

    def answers(step, *asked):
        pairs = zip(sites, files, strict=True)
        return [same(getattr(site, step)(*asked), "site", step, file, *asked) for site, file in pairs]

    given, flag = {"central": Site(centre, "centre")}, f"--central={own}"
    described = answers("describe")
    plan = central.plan(described, "stay", seed=1, **given)
    plan = same(plan, "central", "plan", "--response=stay", "--seed=1", flag, *described)
    selections = answers("select", plan)
    model = same(central.merge(plan, selections), "central", "merge", plan, *selections)
    summaries = answers("summarize", model)
    assert central.infer(model, summaries, **given).to_json() == analyzed(
        "--response=stay", "--rounds=3", flag, *files
    )
    estimate = same(central.refine(model, summaries, **given), "central", "refine", flag, model, *summaries)
    result = central.infer(estimate, summaries + answers("refine", estimate), central=own)
    assert result.to_json() == analyzed("--response=stay", flag, *files)


def test_a_sites_exclusions_and_ledger_hold(frames):
    with warned("new_ledger"):
        north = Site(frames["north"], "north", exclude="bmi", ledger="ledger.json")
    assert "bmi" not in north.describe().to_json()
    assert "age" in str(north.summarize(model_of([north])))
    nearly = Site(frames["north"][1:], "north", exclude="bmi", ledger="ledger.json")
    with pytest.raises(errors.DisclosureError):
        nearly.summarize(model_of([nearly]))
    with refused("unknown_excluded_column", errors.ColumnError):
        Site(frames["north"], "north", exclude="bim")
    with refused("invalid_argument", errors.SettingsError):
        Site(frames["north"])


def test_a_step_refuses_what_is_missing_changed_or_out_of_place(frames):
    north, south = (Site(frame, name) for name, frame in frames.items())
    model = model_of([north, south])
    with refused("awaited_sites", errors.AwaitedError) as caught:
        central.infer(model, [north.summarize(model)])
    assert "(without=)" in str(caught.value)
    assert list(central.infer(model, [north.summarize(model)], without="south").sites().dropped_out) == [
        False,
        True,
    ]
    with pytest.raises(errors.ChangedError):
        Site(frames["south"].assign(age=frames["south"].age + 1), "south").summarize(model)
    with refused("wrong_step", errors.MessageError):
        north.select(model)
    with pytest.raises(errors.MessageError):
        fedquant.Message(model.to_json().replace("north", "n0rth"))


def test_long_work_lets_other_threads_run_and_stops_at_an_interrupt():
    columns = np.random.default_rng(1).normal(size=(30_000, 81))
    frame = pd.DataFrame(columns).rename(columns=lambda k: f"x{k}" if k else "stay")
    site = Site(frame, "north", ledger="ledger.json")
    model = model_of([site], keep=frame.columns[1:], tau=np.arange(1, 20) / 20)
    main = threading.get_ident()

    def interrupt():
        # The ledger is started as the work begins, and this thread can only see that if the GIL is free.
        while not (Path("ledger.json").exists() and sys._current_frames()[main].f_code.co_name == "call"):
            time.sleep(0.001)
        os.kill(os.getpid(), signal.SIGINT)

    # A shell's background jobs begin with this signal ignored.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    Path("ledger.json").unlink()
    threading.Thread(target=interrupt, daemon=True).start()
    with pytest.raises(KeyboardInterrupt):
        site.summarize(model)
    assert json.loads(Path("ledger.json").read_text())["summaries"] == []
    assert site.summarize(model_of([site], keep="x1")).kind == "summary"


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_forked_process_can_analyse_and_can_send_back_an_error(frames):
    expected = fedquant.analyze(frames, "stay", seed=1)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(fedquant.analyze, (frames, "stay"), {"seed": 1}).get(120) == expected
        with pytest.raises(errors.ColumnError) as caught:
            pool.apply_async(fedquant.analyze, (frames, "cost")).get(120)
    assert caught.value.column == "cost"
