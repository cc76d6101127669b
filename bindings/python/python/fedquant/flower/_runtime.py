"""Flower's Runtime API, on loopback.

Under `--isolation process` Flower starts no app itself. It leaves each task to whoever knows a secret,
and here that is this process.
"""

import contextlib
import logging
from collections.abc import Iterator
from pathlib import Path

import httpx
from flwr.proto.runtime_pb2 import AcquireTaskRequest, SendTaskHeartbeatRequest
from flwr.supercore.constant import TaskType
from flwr.supercore.heartbeat import HeartbeatSender
from flwr.supercore.interceptors import RuntimeTokenHttpInterceptor, SuperExecAuthHttpInterceptor
from flwr.supercore.logger import FLOWER_LOGGER, console_handler
from flwr.supercore.runtime import RuntimeHttpClient

from ..errors import SettingsError

LOOPBACK = "127.0.0.1"
FLOWER_LOG = "flower.log"


def split_address(address: str) -> tuple[str, int]:
    host, _, port = address.rpartition(":")
    if not (host and "/" not in host and port.isdecimal() and 0 < int(port) < 65536):
        raise SettingsError(f"{address} is not a host and a port, such as example.org:9092")
    return host.strip("[]"), int(port)


def log_to(folder: Path) -> None:
    """Sends Flower's own lines to a file, and not among ours."""
    handler = logging.FileHandler(folder / FLOWER_LOG, encoding="utf-8")
    handler.setLevel(logging.WARNING)
    handler.setFormatter(logging.Formatter("%(asctime)s %(levelname)s %(message)s"))
    FLOWER_LOGGER.removeHandler(console_handler)
    for logger in (FLOWER_LOGGER, logging.getLogger("uvicorn")):
        logger.addHandler(handler)


def acquire_task(port: int, secret: bytes) -> str:
    """The token of a task that is waiting, or an empty one."""
    signer = SuperExecAuthHttpInterceptor(
        master_secret=secret, protected_methods={"/flwr.proto.Runtime/AcquireTask"}
    )
    with RuntimeHttpClient.from_server_address(f"{LOOPBACK}:{port}", True, None, [signer]) as client:
        return client.AcquireTask(AcquireTaskRequest(supported_task_types=list(TaskType))).token


@contextlib.contextmanager
def holding_task(port: int, token: str) -> Iterator[RuntimeHttpClient]:
    """Flower takes a task back unless it hears that the work goes on."""
    interceptors = [RuntimeTokenHttpInterceptor(token)]
    with RuntimeHttpClient.from_server_address(f"{LOOPBACK}:{port}", True, None, interceptors) as client:

        def beat() -> bool:
            try:
                return client.SendTaskHeartbeat(SendTaskHeartbeatRequest()).success
            except httpx.HTTPError:
                return False

        heartbeat = HeartbeatSender(beat)
        heartbeat.start()
        try:
            yield client
        finally:
            heartbeat.stop()
