"""Flower's SuperNode, in a process that ends when the site's does, however that ends."""

import os
import signal
import threading
import time

from flwr.supernode.cli import flower_supernode


def _follow_parent() -> None:
    os.read(0, 1)
    os.kill(os.getpid(), signal.SIGTERM)
    time.sleep(10)
    os._exit(1)


threading.Thread(target=_follow_parent, daemon=True).start()
flower_supernode()
