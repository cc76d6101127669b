"""Flower's SuperLink, in the coordinator's process.

Flower serves its Fleet, Control and Runtime APIs on one port, and the Control API takes runs and keys from
anyone. Here the sites' port has the Fleet API alone, the Runtime API is on loopback, and the Control API is
on no port.
"""

import contextlib
import dataclasses
import secrets
import socket
import ssl
import threading
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import uvicorn
from fastapi import FastAPI
from flwr.app import Message
from flwr.common import constant
from flwr.common.serde import run_from_proto
from flwr.proto.control_pb2 import RegisterNodeRequest, StartRunRequest
from flwr.proto.fab_pb2 import Fab
from flwr.proto.runtime_pb2 import PullTaskInputRequest
from flwr.supercore.auth.typing import AccountInfo
from flwr.supercore.constant import FLWR_IN_MEMORY_DB_NAME
from flwr.supercore.task_identity import TaskIdentity
from flwr.superlink.cli.flower_superlink import SuperLinkLifespan
from flwr.superlink.config_loader import SuperLinkLifespanConfig, load_control_authn_plugin
from flwr.superlink.grid import HttpGrid
from flwr.superlink.main import create_app
from flwr.superlink.servicer.control import control_handlers
from starlette.responses import Response
from starlette.types import ASGIApp, Receive, Scope, Send

from ..errors import FileError, IoError
from . import _app, _runtime
from ._credentials import CERTIFICATE, TLS_KEY

# Flower reads a request before it checks the key. A message of fedquant's has at most 64 MB.
_LARGEST_REQUEST = 65 << 20


class Link:
    """Carries texts to the sites, and their replies back."""

    def __init__(self, grid: HttpGrid, nodes: Mapping[str, int]) -> None:
        self._grid, self._nodes = grid, nodes
        self._asked: dict[str, str] = {}

    def connected(self) -> dict[str, str]:
        """Each site that is connected, with when its connection began."""
        began = {node.node_id: node.last_activated_at for node in self._grid.get_nodes()}
        return {site: began[node] for site, node in self._nodes.items() if node in began}

    def ask(self, sites: Iterable[str], text: str, seconds: float) -> None:
        for site in sites:
            message = Message(_app.content_of(text), self._nodes[site], "query", ttl=seconds)
            self._asked[site] = next(iter(self._grid.push_messages([message])), "")

    def replies(self, sites: Iterable[str]) -> Iterator[tuple[str, str | _app.Refusal | None]]:
        """None stands for a request that Flower has lost. A site's own words are never passed on."""
        asked = {self._asked[site]: site for site in sites if self._asked.get(site)}
        for reply in self._grid.pull_messages(asked) if asked else ():
            site = asked[reply.metadata.reply_to_message_id]
            del self._asked[site]
            if not reply.has_error():
                yield site, _app.text_in(reply)
            elif reply.metadata.src_node_id != self._nodes[site]:
                yield site, None
            else:
                yield (
                    site,
                    next((own for own in _app.Refusal if own == reply.error.reason), _app.Refusal.FAILED),
                )


def listen(host: str, port: int) -> socket.socket:
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as why:
        raise IoError(f"cannot listen on {host}:{port}: {why.strerror}") from None


def _only(prefix: str, app: ASGIApp) -> ASGIApp:
    async def guarded(scope: Scope, receive: Receive, send: Send) -> None:
        headers = dict(scope["headers"])
        if not scope["path"].startswith(prefix):
            await Response(status_code=404)(scope, receive, send)
        elif b"transfer-encoding" in headers or int(headers.get(b"content-length", 0)) > _LARGEST_REQUEST:
            await Response(status_code=413)(scope, receive, send)
        else:
            await app(scope, receive, send)

    return guarded


@contextlib.contextmanager
def _serving(app: ASGIApp, listener: socket.socket, **tls: Any) -> Iterator[None]:
    quiet: dict[str, Any] = {"log_config": None, "access_log": False}
    config = uvicorn.Config(app, lifespan="off", ws="none", timeout_graceful_shutdown=1, **quiet, **tls)
    server = uvicorn.Server(config)
    thread = threading.Thread(target=server.run, args=([listener],), daemon=True)
    thread.start()
    try:
        yield
    finally:
        server.should_exit = True
        thread.join()


def _superlink(secret: bytes) -> FastAPI:
    # The other fields tell Flower where and how to listen, which is done here instead.
    unused: dict[str, Any] = dict.fromkeys(
        field.name for field in dataclasses.fields(SuperLinkLifespanConfig)
    )
    config = dataclasses.replace(
        SuperLinkLifespanConfig(**unused),
        enable_supernode_auth=True,
        isolation=constant.ISOLATION_MODE_PROCESS,
        superexec_auth_secret=secret,
        runtime_dependency_install=False,
        authn_plugin=load_control_authn_plugin(),
        database=FLWR_IN_MEMORY_DB_NAME,
    )
    return create_app(config, SuperLinkLifespan)


def check_certificate(tls: Path) -> None:
    try:
        ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER).load_cert_chain(tls / CERTIFICATE, tls / TLS_KEY)
    except OSError as why:
        advice = "`fedquant-flower certificate` makes them"
        raise FileError(
            f"{tls} has no usable {CERTIFICATE} and {TLS_KEY} ({why.strerror}); {advice}"
        ) from None


@contextlib.contextmanager
def open_link(listener: socket.socket, tls: Path, roster: Mapping[str, bytes]) -> Iterator[Link]:
    """Starts a run of the app, and lets in the sites of the `roster`."""
    secret = secrets.token_bytes(32)
    app = _superlink(secret)
    state, account = (
        app.state.linkstate_factory.state(),
        AccountInfo(constant.NOOP_FLWR_AID, constant.NOOP_ACCOUNT_NAME),
    )
    nodes = {
        site: control_handlers.register_node(RegisterNodeRequest(public_key=key), account, state).node_id
        for site, key in roster.items()
    }
    control_handlers.start_run(StartRunRequest(fab=Fab(content=_app.bundle())), account, state, None)
    with contextlib.ExitStack() as stack:
        private = stack.enter_context(listen(_runtime.LOOPBACK, 0))
        port = private.getsockname()[1]
        stack.enter_context(_serving(_only("/v1/runtime/", app), private))
        token = _runtime.acquire_task(port, secret)
        task = stack.enter_context(_runtime.holding_task(port, token)).PullTaskInput(PullTaskInputRequest())
        TaskIdentity.task_id, TaskIdentity.run_id = task.task_id, task.run.run_id
        TaskIdentity.node_id = task.context.node_id
        grid = stack.enter_context(
            contextlib.closing(HttpGrid(f"{_runtime.LOOPBACK}:{port}", True, token=token))
        )
        grid.set_run(run_from_proto(task.run))
        certificate = {"ssl_certfile": tls / CERTIFICATE, "ssl_keyfile": tls / TLS_KEY}
        stack.enter_context(_serving(_only("/v1/fleet/", app), listener, **certificate))
        yield Link(grid, nodes)
