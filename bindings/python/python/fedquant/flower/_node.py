"""A site on Flower: what it answers, who approves that, and the log of it."""

import contextlib
import datetime
import fcntl
import json
import os
import sys
import termios
from pathlib import Path
from typing import Any, NoReturn

from .._bridge import call, unpack
from .._message import Message
from .._native import Command, Site
from ..errors import DisclosureError, FedquantError, SettingsError, TooFewRowsError
from . import _credentials
from ._app import Refusal
from ._console import remark
from ._disk import write_whole
from ._supernode import Connection


class SentLog:
    """A line of JSON for each reply. It is on the disk before the reply is handed to Flower."""

    def __init__(self, path: Path, coordinator: str) -> None:
        self._file, self._coordinator = path.open("a+", encoding="utf-8"), coordinator
        try:
            fcntl.flock(self._file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise SettingsError(f"another site is running from {path.parent}") from None
        self._file.seek(0)
        if self._file.read()[-1:] not in ("", "\n"):
            self._file.write("\n")

    def add(self, **fields: object) -> None:
        now = datetime.datetime.now(datetime.UTC).isoformat(timespec="seconds")
        self._file.write(json.dumps({"time": now, "to": self._coordinator, **fields}) + "\n")
        self._file.flush()
        os.fsync(self._file.fileno())

    def has_approved(self, message: Message) -> bool:
        """Whether a person let this very message go to this coordinator before."""
        wanted = {"to": self._coordinator, "approved": True, "message": json.loads(message.to_json())}
        self._file.seek(0)
        for line in self._file.readlines():
            # A crash may have cut a line short.
            with contextlib.suppress(ValueError):
                if wanted.items() <= json.loads(line).items():
                    return True
        return False


def _ask_person(message: Message, folder: Path) -> bool:
    path = folder / "awaiting.json"
    write_whole(path, message.to_json())
    # What was typed before the message was shown approves nothing.
    termios.tcflush(sys.stdin, termios.TCIFLUSH)
    try:
        while True:
            remark("approve", f"The exact message is in {path}. Send the {message.kind}? Type yes or no.")
            typed = sys.stdin.readline()
            if not typed or typed.strip().lower() in ("yes", "no"):
                return typed.strip().lower() == "yes"
    finally:
        path.unlink(missing_ok=True)


class Node:
    def __init__(self, site: Site, folder: Path, coordinator: str, needs_approval: bool) -> None:
        self._site, self._folder, self._needs_approval = site, folder, needs_approval
        self._log = SentLog(folder / "sent.jsonl", coordinator)

    def respond(self, request: str | None) -> str | Refusal:
        if request is None:
            return self._refuse(Refusal.OTHER_APP, "The coordinator's app is not this release of fedquant's.")
        try:
            message = self._answer(json.loads(request))
        except (DisclosureError, TooFewRowsError) as why:
            return self._refuse(Refusal.DECLINED, str(why))
        except FedquantError as why:
            return self._refuse(Refusal.FAILED, str(why))
        except (ValueError, LookupError, TypeError, RecursionError):
            return self._refuse(Refusal.FAILED, "The request is not one that fedquant makes.")
        for line in message.explanation:
            remark("this message tells", line)
        if self._needs_approval and not (
            self._log.has_approved(message) or _ask_person(message, self._folder)
        ):
            return self._refuse(Refusal.DECLINED, "The message is not approved.")
        self._log.add(
            approved=self._needs_approval, tells=message.explanation, message=json.loads(message.to_json())
        )
        remark("sent", f"The {message.kind}.")
        return message.to_json()

    def _answer(self, request: dict[str, Any]) -> Message:
        if "message" not in request:
            asked = {"categorical": request["categorical"], "cluster": request["cluster"]}
            remark("received", f"A request to describe the columns, with {json.dumps(asked)}")
            if "cohort" in request:
                asked["cohort"] = request["cohort"]
                for line in call("explain_cohort", for_shell=True, cohort=request["cohort"]):
                    remark("received", line)
            return Message(call("describe", [self._site], for_shell=True, **asked))
        received = Message(request["message"])
        for line in received.explanation:
            remark("received", line)
        return Message(call("answer", [self._site], for_shell=True, message=received.to_json()), received)

    def _refuse(self, refusal: Refusal, cause: str) -> Refusal:
        remark("warning", cause)
        self._log.add(refusal=refusal)
        remark("sent", f"Only that this site {refusal}.")
        return refusal


def serve(command: Command, options: dict[str, Any]) -> NoReturn:
    folder = Path(options["folder"])
    if options["approve"] and not sys.stdin.isatty():
        raise SettingsError("--approve needs a terminal, at which a person can answer")
    name = _credentials.own_name(folder)
    connection = Connection(options["coordinator"], Path(options["authority"]), folder)
    sites, reply = command.site(name)
    unpack(reply)
    node = Node(sites[0], folder, options["coordinator"], options["approve"])
    remark(
        "note",
        f"Site {name} has read {options['file']}. All that it sends is logged in {folder / 'sent.jsonl'}.",
    )
    connection.serve(node.respond)
