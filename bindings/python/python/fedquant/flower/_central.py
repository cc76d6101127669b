"""The coordinator on Flower. The library says what is asked and of whom; this carries it, and waits."""

import json
import socket
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from .._bridge import unpack
from .._native import Command, Study
from ..errors import AwaitedError, FedquantError, SettingsError
from . import _credentials, _runtime, _superlink
from ._app import Refusal
from ._console import remark
from ._record import Record

_POLL, _REMINDER = 0.25, 60
_ADVICE = {
    Refusal.FAILED: ", and only its own terminal says why",
    Refusal.OTHER_APP: ", and may have another release of fedquant",
}


class Coordination:
    def __init__(
        self, study: Study, record: Record, options: dict[str, Any], watch: Callable[[], None]
    ) -> None:
        self._study, self._record, self._watch = study, record, watch
        self._without, self._timeout, self._goes_on = options["without"], options["timeout"], options["go_on"]

    def finish(self, link: _superlink.Link) -> str:
        while True:
            step = unpack(self._study.begin_step())
            kind, request = step["expects"], step["request"]
            if "message" in request:
                self._record.keep_request(kind, request["message"])
            without = [site for site in self._without if site in step["awaited"] + step["received"]]
            waiting = [site for site in step["awaited"] if site not in without]
            missing = self._gather(link, kind, json.dumps(request), waiting)
            if missing and not self._goes_on:
                named = "; ".join(f"site {site} {why}" for site, why in missing.items())
                or_end = ", or end with the summaries (--rounds 3)" if kind == "scores" else ""
                raise AwaitedError(
                    f"the study has stopped, as {named}. What has come in is kept in {self._record.folder}. "
                    f"Repeat the command to ask again, or go on without those sites (--without){or_end}"
                )
            if result := unpack(self._study.advance([*without, *missing])):
                return str(result)

    def _gather(self, link: _superlink.Link, kind: str, request: str, waiting: list[str]) -> dict[str, str]:
        """Asks each site when it connects or reconnects. Gives what became of those that are missing."""
        missing: dict[str, str] = {}
        asked_in: dict[str, str] = {}
        start = reminded = time.monotonic()
        while waiting:
            self._watch()
            connected, now = link.connected(), time.monotonic()
            if now > start + self._timeout:
                for site in waiting:
                    missing[site] = f"{_state(site, connected, asked_in)} after {self._timeout} s"
                    remark("warning", f"Site {site} {missing[site]}.")
                break
            if now > reminded + _REMINDER:
                reminded = now
                remark(
                    "waiting", "; ".join(f"{site} {_state(site, connected, asked_in)}" for site in waiting)
                )
            fresh = {
                site: connected[site]
                for site in waiting
                if connected.get(site) not in (None, asked_in.get(site))
            }
            # A site refuses a message that seems to have expired, and its clock may be ahead.
            link.ask(fresh, request, self._timeout + 3600)
            asked_in |= fresh
            for site, reply in link.replies(waiting):
                if reply is None:
                    asked_in[site] = ""
                    remark(
                        "warning", f"Site {site} has lost its connection, and is asked again when it is back."
                    )
                    continue
                waiting = [other for other in waiting if other != site]
                if reply is Refusal.DECLINED:
                    unpack(self._study.leave_out(site))
                    remark("warning", f"Site {site} declined, and the study goes on without its {kind}.")
                elif why := self._take(kind, site, reply):
                    missing[site] = why
                    remark("warning", f"Site {site} {why}.")
                else:
                    remark("received", f"The {kind} of {site}; {len(waiting)} to come.")
            time.sleep(_POLL if waiting else 0)
        return missing

    def _take(self, kind: str, site: str, reply: str) -> str | None:
        """Keeps an answer, or says why there is none."""
        if isinstance(reply, Refusal):
            return f"{reply}{_ADVICE[reply]}"
        try:
            unpack(self._study.receive(site, reply))
        except FedquantError as why:
            return f"sent what cannot be used ({why})"
        self._record.keep_answer(kind, site, reply)
        return None


def _state(site: str, connected: dict[str, str], asked_in: dict[str, str]) -> str:
    if site in connected:
        return "has not answered"
    return "has lost its connection" if site in asked_in else "is not connected"


def run_study(
    command: Command,
    options: dict[str, Any],
    listener: socket.socket,
    watch: Callable[[], None] = lambda: None,
) -> None:
    """`watch` is called while the sites are awaited, and may raise an error."""
    roster, tls = _credentials.read_roster([Path(key) for key in options["keys"]]), Path(options["tls"])
    if unknown := [site for site in options["without"] if site not in roster]:
        raise SettingsError(
            f"there is no site {unknown[0]} to go on without; the sites are {', '.join(roster)}"
        )
    _superlink.check_certificate(tls)
    record = Record(Path(options["study"]), list(roster), options)
    if result := record.result():
        remark("note", f"The study in {record.folder} is finished, and no site is asked again.")
    else:
        study, reply = command.study(json.dumps(record.settings), record.sites, record.messages())
        unpack(reply)
        assert study
        _runtime.log_to(record.folder)
        with _superlink.open_link(listener, tls, roster) as link:
            host, port, *_ = listener.getsockname()
            remark("note", f"Listening on {host}:{port} for {', '.join(record.sites)}.")
            result = Coordination(study, record, options, watch).finish(link)
        record.keep_result(result)
    unpack(command.deliver(result))


def coordinate(command: Command, options: dict[str, Any]) -> None:
    with _superlink.listen(*_runtime.split_address(options["listen"])) as listener:
        run_study(command, options, listener)
