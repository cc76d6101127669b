"""Tries to get a cell out of a site by its refusals, which are all that it adds to the messages."""

import json
import tempfile
from pathlib import Path

from support import written

from fedquant import Site, central
from fedquant.flower._app import Refusal
from fedquant.flower._node import Node

CELL = "Okoro-4107"


def node_of(site, needs_approval=False):
    return Node(site._handle, Path(tempfile.mkdtemp(dir=".")), "127.0.0.1:9", needs_approval)


def asking(message):
    return json.dumps({"message": message.to_json()})


def test_no_cell_is_in_a_refusal_or_in_the_log(frames, capsys):
    plan = central.plan([Site(frames["north"], "north").describe()], "stay")
    frames["north"]["crp"] = frames["north"].crp.astype(object).mask(frames["north"].index == 5, CELL)
    node = node_of(Site(written(frames)[0]))
    assert CELL not in node.respond('{"categorical": ["crp"], "cluster": null}')
    assert node.respond(asking(plan)) is Refusal.FAILED
    assert CELL in capsys.readouterr().err
    for request in ["", "[]", "7", '{"message": 1}', '{"categorical": 1, "cluster": []}', "[" * 100_000]:
        assert node.respond(request) is Refusal.FAILED
    [log] = Path().glob("*/sent.jsonl")
    assert log.read_text().count("could not answer") == 7
    assert CELL not in log.read_text()


def test_the_ledger_and_the_rules_decline_in_the_same_word(frames):
    def asked_of(site):
        plan = central.plan([site.describe()], "stay", seed=1)
        return plan, central.merge(plan, [site.select(plan)])

    earlier, nearly = (Site(frames["north"][first:], "north", ledger="ledger.json") for first in (0, 1))
    plan, model = asked_of(earlier)
    earlier.summarize(model)
    assert node_of(nearly).respond(asking(asked_of(nearly)[1])) is Refusal.DECLINED
    strict = Site(frames["north"], "north", rows_per_parameter=1000)
    assert node_of(strict).respond(asking(plan)) is Refusal.DECLINED


def test_only_the_very_message_that_was_approved_goes_again_unasked(frames, monkeypatch):
    answers = [True, False]
    monkeypatch.setattr("fedquant.flower._node._ask_person", lambda *_: answers.pop(0))
    node, request = node_of(Site(frames["north"], "north"), True), '{"categorical": [], "cluster": null}'
    assert json.loads(node.respond(request)) == json.loads(node.respond(request))
    assert node.respond(request.replace("[]", '["age"]')) is Refusal.DECLINED


def test_a_cohort_is_shown_in_words_and_described_under(frames, capsys):
    node, asked = node_of(Site(frames["north"], "north")), {"categorical": [], "cluster": None}
    cohort = {"define": ["decades = age / 10"], "where": ["decades >= 5"]}
    described = json.loads(node.respond(json.dumps({**asked, "cohort": cohort})))
    assert 0 <= described["rows"] - (frames["north"].age >= 50).sum() < 5
    assert "received: A definition: decades is age divided by 10" in capsys.readouterr().err
    assert node.respond(json.dumps({**asked, "cohort": {"where": ["age >"]}})) is Refusal.FAILED
