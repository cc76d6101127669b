"""A study across institutions, on Flower. Its interface is the command `fedquant-flower`."""

import importlib.util
import os
import sys

# Flower reads these as it is imported, here and in the SuperNode's process.
os.environ.update(FLWR_TELEMETRY_ENABLED="0", FLWR_DISABLE_UPDATE_CHECK="1", FLWR_TRACING_ENABLED="0")
# What passes between two processes on this computer must not go by way of a proxy.
os.environ["no_proxy"] = ",".join(filter(None, [os.getenv("no_proxy", os.getenv("NO_PROXY")), "127.0.0.1"]))


def main() -> None:
    if importlib.util.find_spec("flwr") is None:
        sys.exit('error: Flower is not installed; install fedquant with its extra, as "fedquant[flower]"')
    from ._command import run

    sys.exit(run(sys.argv[1:]))
