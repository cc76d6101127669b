"""The coordinator's steps of an exchange, as in `fedquant central`.

The steps are `plan`, `merge`, `refine` and `infer`.
Between them, the sites `select`, `summarize` and `refine`.
A study that is not of quantiles with shared slopes has no fourth round, and goes from `merge` to `infer`.

Each step takes messages or their files, and keeps nothing. `central` is the central machine's own rows, and
must be the same in each step. A step stops if a site has not answered, unless it is named in `without`.
"""

from collections.abc import Iterable, Mapping
from typing import Unpack

from ._arguments import Names, Settings, SiteOptions
from ._bridge import as_list, call
from ._message import Message, Path, opened
from ._result import Result
from ._site import Data, Site, as_central, handles

__all__ = ["draft_dictionary", "infer", "merge", "plan", "refine"]

_Received = Message | Path


def _texts(messages: Iterable[_Received]) -> list[str]:
    if isinstance(messages, str | Message):
        raise TypeError("the sites' messages are given as a list")
    return [opened(message).to_json() for message in messages]


def _step(
    name: str,
    sent: _Received,
    answers: Iterable[_Received],
    central: Site | Data | None,
    without: Names,
    options: Mapping[str, object],
) -> str:
    own = handles(as_central(central), options, is_study=False)
    return str(
        call(name, own, sent=opened(sent).to_json(), answers=_texts(answers), without=as_list(without))
    )


def draft_dictionary(descriptions: Iterable[_Received]) -> str:
    """A first data dictionary, from what most of the sites describe, as the text of a CSV file."""
    return str(call("draft_dictionary", descriptions=_texts(descriptions)))


def plan(
    descriptions: Iterable[_Received],
    response: str,
    *,
    central: Site | Data | None = None,
    without: Names = (),
    **settings: Unpack[Settings],
) -> Message:
    """Step 0: turns the sites' descriptions into the plan. The settings are those of `analyze`."""
    arguments = {"response": response, **settings}
    own = handles(as_central(central), arguments)
    texts = _texts(descriptions)
    return Message(call("plan", own, arguments=arguments, descriptions=texts, without=as_list(without)))


def merge(plan: _Received, selections: Iterable[_Received], *, without: Names = ()) -> Message:
    """Round 2: turns the sites' selections into the model."""
    return Message(_step("merge", plan, selections, None, without, {}))


def refine(
    model: _Received,
    summaries: Iterable[_Received],
    *,
    central: Site | Data | None = None,
    without: Names = (),
    **options: Unpack[SiteOptions],
) -> Message:
    """Round 4: turns the sites' summaries into an estimate for them to refine."""
    return Message(_step("refine", model, summaries, central, without, options))


def infer(
    sent: _Received,
    answers: Iterable[_Received],
    *,
    central: Site | Data | None = None,
    without: Names = (),
    **options: Unpack[SiteOptions],
) -> Result:
    """Gives the intervals from the estimate, the summaries and the scores.

    Given the model and the summaries instead, it stops after three rounds.
    """
    return Result(_step("infer", sent, answers, central, without, options))
