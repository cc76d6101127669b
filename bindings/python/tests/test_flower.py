"""Studies through Flower's own SuperLink and SuperNodes, with TLS and keys."""

import json
import shutil
import ssl
import sys
import time
from pathlib import Path

import httpx
import psutil
import pytest
from federation import PATIENCE, Federation, flower
from support import AIR, FIXTURES, analyzed, patients, written

import fedquant

# A coordinator whose bundle has an app of its own, which would leave a mark.
CHANGED_APP = """
import io, sys, zipfile
from fedquant.flower import _app, main

content = io.BytesIO()
with zipfile.ZipFile(content, "w") as archive:
    archive.writestr("pyproject.toml", _app._MANIFEST.replace("fedquant.flower._node", "other"))
    archive.writestr("other.py", f"open({sys.argv.pop(1)!r}, 'w')")
_app.bundle = content.getvalue
main()
"""


@pytest.fixture
def federation(frames):
    written(frames)
    own = Federation()
    yield own
    own.close()


def sent_by(site):
    return [json.loads(line) for line in Path(site, "sent.jsonl").read_text().splitlines()]


def test_one_command_runs_the_air_data_as_analyze_does():
    done = flower("local", "--seed=1", "--format=json", "--folder=kept")
    question = ["--response=PM2.5", "--exclude=No,day,station,PM10", "--categorical=year,month,hour"]
    sites = [AIR / f"{name}.csv" for name in ("changping", "dongsi", "gucheng")]
    assert done.stdout == analyzed(*question, "--central", AIR / "wanliu.csv", *sites), done.stderr
    kinds = ["description", "selection", "summary", "scores"]
    received = [json.loads(Path(f"kept/study/{kind}-2-dongsi.json").read_text()) for kind in kinds]
    assert [line["message"] for line in sent_by("kept/2-dongsi")] == received


def test_a_node_that_is_killed_is_named_and_the_study_is_resumed(federation, centre):
    written({"centre": centre})
    north, south = federation.site("north"), federation.site("south", "--approve")
    north.wait_for("Waiting for a study")
    south.wait_for("Waiting for a study")
    central = federation.central(["north", "south"], "--central=centre.csv", "--timeout=25")
    for kind in ("description", "selection", "summary"):
        south.answer(kind, "yes")
    south.wait_for("Send the scores?")
    for own in [*psutil.Process(south.process.pid).children(), south.process]:
        own.kill()
    assert central.finish(1) == ""
    assert "error: the study has stopped, as site south has not answered after 25 s" in central.said()
    assert [line["message"]["kind"] for line in sent_by("south")] == ["description", "selection", "summary"]

    assert "differs in the settings" in _refused(federation.central(["north", "south"], "--tau=0.9"))
    federation.site("south")
    result = federation.central(["north", "south"], "--central=centre.csv").finish(0)
    seed = fedquant.Result(result).seed
    expected = fedquant.analyze(["north.csv", "south.csv"], "stay", central="centre.csv", seed=seed)
    assert result == expected.to_json()
    assert len(sent_by("north")) == 4


def test_a_site_that_stays_running_serves_the_next_coordinator(federation):
    north = federation.site("north", "--approve")
    central = federation.central(["north"], "--seed=1")
    for kind, typed in {"description": "yes", "selection": "yes", "summary": "no"}.items():
        north.answer(kind, typed)
    # With its only site gone, the study cannot go on.
    central.finish(1)
    north.wait_for("Waiting for a study")

    central = federation.central(["north"])
    north.answer("summary", "yes")
    north.wait_for("Send the scores?")
    central.process.terminate()
    central.process.wait()
    late = federation.central(["north"], "--timeout=1")
    late.finish(1)
    assert "end with the summaries (--rounds 3)" in late.said()
    result = federation.central(["north"], "--rounds=3").finish(0)
    assert result == analyzed("--response=stay", "--rounds=3", "north.csv")
    assert "differs in the settings" in _refused(federation.central(["north"]))


def _refused(central):
    central.finish(2)
    return central.said()


def test_a_study_goes_on_without_sites_that_decline_fail_or_never_come(federation):
    west = patients(500, 4)
    west.loc[5, "crp"] = -77.125
    written({"west": west})
    assert flower("key", "east").returncode == 0
    federation.site("north", "--exclude=bmi")
    south, west = federation.site("south", "--approve"), federation.site("west")
    flags = ["--derive=log(crp)", "--exclude=bmi", "--seed=1", "--rounds=3", "--without=east"]
    central = federation.central(["east", "north", "south", "west"], *flags, "--go-on")
    for kind, typed in [("description", "yes"), ("selection", "yes"), ("summary", "no")]:
        south.answer(kind, typed)
    result = fedquant.Result(central.finish(0))
    assert "Site south declined" in central.said()
    assert "Site west could not answer" in central.said()
    assert ("site_not_in_plan", "east") in [(own["code"], own["site"]) for own in result.diagnostics]
    assert list(result.sites().dropped_out) == [False, True, True]
    assert "log(crp)" in west.said()
    assert [sent_by(site)[-1]["refusal"] for site in ("south", "west")] == ["declined", "could not answer"]
    assert "bmi" not in Path("study/description-2-north.json").read_text()


def test_a_strangers_key_another_authority_and_a_changed_app_are_refused(federation, frames):
    written({"stranger": frames["north"]})
    assert flower("certificate", "127.0.0.1", "--tls=other").returncode == 0
    north, stranger = federation.site("north"), federation.site("stranger")
    south = federation.site("south", authority="other/authority.pem")
    mark = Path("mark").resolve()
    central = federation.central(["north", "south"], program=(sys.executable, "-c", CHANGED_APP, mark))
    stranger.wait_for("The coordinator refuses this site's key")
    south.wait_for("does not vouch for")
    central.wait_for("Site north refused the app")
    assert not mark.exists()
    assert [sent_by(site) for site in ("stranger", "south")] == [[], []]
    assert [line.keys() for line in sent_by("north")] == [{"time", "to", "refusal"}]

    trust = ssl.create_default_context(cafile="tls/authority.pem")
    for path in ("v1/control/start-run", "v1/control/register-node", "v1/runtime/acquire-task", "docs"):
        assert httpx.post(f"https://{federation.address}/{path}", verify=trust).status_code == 404

    [supernode] = psutil.Process(north.process.pid).children()
    listening = [own.laddr.ip for own in supernode.net_connections() if own.status == "LISTEN"]
    assert listening == ["127.0.0.1"]
    assert supernode.environ()["FLWR_TELEMETRY_ENABLED"] == "0"
    north.process.kill()
    deadline = time.monotonic() + PATIENCE
    while supernode.is_running() and supernode.status() != psutil.STATUS_ZOMBIE:
        assert time.monotonic() < deadline
        time.sleep(0.1)


def test_a_saved_study_is_finished_from_its_folder(federation):
    saved = FIXTURES / "flower-1"
    shutil.copytree(saved / "study", "study")
    for name in ("north", "south"):
        assert flower("key", name).returncode == 0
    result = fedquant.Result(federation.central(["north", "south"]).finish(0)).tidy()
    expected = fedquant.Result.load(saved / "result.json").tidy()
    assert list(result.term) == list(expected.term)
    assert [*result.lower, *result.upper] == pytest.approx([*expected.lower, *expected.upper])


@pytest.mark.parametrize(
    ("words", "code", "cause"),
    [
        ("key north", 2, "already has a key"),
        ("certificate 127.0.0.1", 2, "already has a certificate"),
        (
            "site north.csv --folder=tls --coordinator=127.0.0.1:9 --authority=tls/authority.pem",
            1,
            "site.key",
        ),
        ("site north.csv --folder=north --coordinator=127.0.0.1:9 --authority=north.csv", 1, "authority.pem"),
        ("central --response=stay --listen=127.0.0.1 --study=study north/north.pub", 2, "a host and a port"),
        ("local --response=stay north.csv absent.csv", 1, "cannot read absent.csv"),
        ("local --response=stay north.csv --output=north.csv", 2, "is an input"),
    ],
)
def test_bad_input_is_refused_by_its_cause(federation, words, code, cause):
    assert flower("key", "north").returncode == 0
    done = flower(*words.split())
    assert (done.returncode, cause in done.stderr) == (code, True), done.stderr
