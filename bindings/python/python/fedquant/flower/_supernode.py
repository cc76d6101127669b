"""A site's connection: it waits for the coordinator, runs a SuperNode, and hands each request to the site."""

import contextlib
import os
import secrets
import socket
import ssl
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NoReturn

import httpx
from flwr.app import Error, Message
from flwr.common.constant import ErrorCode, SubStatus
from flwr.supernode.runtime.run_clientapp import pull_task_input, push_message, push_task_output

from ..errors import FileError
from . import _app, _runtime
from ._console import remark
from ._credentials import SITE_KEY
from ._disk import write_secret

# Takes a request, or None if it came with another app.
Respond = Callable[[str | None], str | _app.Refusal]

_PAUSE, _PAUSE_WHEN_REFUSED = 2, 10
# After these a request or its answer may be lost, and only a site that reconnects is asked again.
_MISHAPS = ("Failed to receive message", "Failed to send message", "Connection successful after")
_REFUSED = (
    "The coordinator refuses this site's key. It may not have been given the .pub file, it may count the "
    "site as still connected, which passes in a minute, or this computer's clock may be wrong."
)


class Connection:
    def __init__(self, coordinator: str, authority: Path, folder: Path) -> None:
        _runtime.split_address(coordinator)
        try:
            self._trust = ssl.create_default_context(cafile=authority)
        except OSError as why:
            raise FileError(f"{authority} is not the coordinator's authority.pem: {why}") from None
        self._coordinator, self._authority, self._folder = coordinator, authority, folder
        self._said = ""

    def serve(self, respond: Respond) -> NoReturn:
        _runtime.log_to(self._folder)
        while True:
            is_refused = self._is_reachable() and self._run_supernode(respond)
            time.sleep(_PAUSE_WHEN_REFUSED if is_refused else _PAUSE)

    def _say(self, label: str, text: str) -> None:
        if text != self._said:
            remark(label, text)
        self._said = text

    def _is_reachable(self) -> bool:
        """A SuperNode would retry without end, and without saying why."""
        try:
            httpx.get(f"https://{self._coordinator}/", verify=self._trust, timeout=30)
        except httpx.TransportError as why:
            if "CERTIFICATE_VERIFY_FAILED" in str(why):
                self._say("warning", f"{self._authority} does not vouch for {self._coordinator}: {why}")
            else:
                self._say("note", f"Waiting for a study at {self._coordinator} ({why}).")
            return False
        return True

    @contextlib.contextmanager
    def _supernode(self, port: int, secret: bytes) -> Iterator[Iterator[str]]:
        """Gives the lines that it writes, until it ends."""
        secret_file = self._folder / "runtime.secret"
        secret_file.unlink(missing_ok=True)
        write_secret(secret_file, secret)
        flags = {
            "superlink": self._coordinator,
            "root-certificates": self._authority,
            "auth-supernode-private-key": self._folder / SITE_KEY,
            "max-retries": 2,
            "isolation": "process",
            "superexec-auth-secret-file": secret_file,
            "host": _runtime.LOOPBACK,
            "port": port,
        }
        with subprocess.Popen(
            [
                sys.executable,
                "-P",
                "-m",
                f"{__package__}._supernode_main",
                *(f"--{k}={v}" for k, v in flags.items()),
            ],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            env={**os.environ, "FLWR_LOG_LEVEL": "INFO", "FLWR_HOME": str(self._folder)},
            text=True,
            errors="replace",
            start_new_session=True,
        ) as process:
            try:
                yield iter(process.stdout or ())
            finally:
                process.terminate()
                secret_file.unlink(missing_ok=True)

    def _run_supernode(self, respond: Respond) -> bool:
        """Until the connection ends. Says whether it was refused."""
        with socket.create_server((_runtime.LOOPBACK, 0)) as free:
            port = free.getsockname()[1]
        secret, is_connected, is_refused = secrets.token_bytes(32), False, False
        with (
            (self._folder / _runtime.FLOWER_LOG).open("a", buffering=1, encoding="utf-8") as log,
            self._supernode(port, secret) as lines,
        ):
            for line in lines:
                log.write(line)
                if "SuperNode ID" in line:
                    is_connected = True
                    self._say("note", f"Connected to {self._coordinator}.")
                elif not is_connected and ("[code:" in line or "401 Unauthorized" in line):
                    is_refused = True
                    self._say("warning", _REFUSED)
                elif is_connected and any(mishap in line for mishap in _MISHAPS):
                    self._say("warning", "The connection faltered, and is made anew.")
                    break
                elif "Received successfully" in line and not _answer(port, secret, respond):
                    break
        if not (is_connected or is_refused):
            self._say("warning", f"Flower did not connect; {self._folder / _runtime.FLOWER_LOG} says why.")
        return is_refused


def _answer(port: int, secret: bytes, respond: Respond) -> bool:
    """Says whether the SuperNode is still there. It waits for a reply, so even a refusal must be one."""
    try:
        if not (token := _runtime.acquire_task(port, secret)):
            return True
        with _runtime.holding_task(port, token) as client:
            request, context, _, bundle = pull_task_input(client)
            answer = respond(_app.text_in(request) if bundle.content == _app.bundle() else None)
            if isinstance(answer, _app.Refusal):
                reply = Message(Error(ErrorCode.CLIENT_APP_RAISED_EXCEPTION, answer.value), reply_to=request)
            else:
                reply = Message(_app.content_of(answer), reply_to=request)
            push_message(client, reply, context)
            push_task_output(client, None, SubStatus.COMPLETED, "")
    except (httpx.HTTPError, RuntimeError, ValueError) as why:
        remark(
            "warning",
            f"A request or its answer was lost, and the coordinator will ask again: {why}",
        )
        return False
    return True
