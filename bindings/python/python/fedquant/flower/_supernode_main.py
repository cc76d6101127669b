"""Flower's SuperNode, in a process that ends when the site's does, however that ends."""

import os
import signal
import threading
import time
import traceback

from flwr.supernode.cli import flower_supernode


def _follow_parent() -> None:
    os.read(0, 1)
    os.kill(os.getpid(), signal.SIGTERM)
    time.sleep(10)
    os._exit(1)


threading.Thread(target=_follow_parent, daemon=True).start()
try:
    flower_supernode()
except Exception:
    traceback.print_exc()
finally:
    # Once it gives up on a coordinator, its server's thread would keep the process, and the site, waiting.
    os._exit(0)
