"""`fedquant-flower`. It exits with 0 on success, 1 if it could not go on, and 2 for a wrong call."""

import signal
import warnings
from pathlib import Path
from typing import Any

from .._bridge import unpack
from .._native import Command
from ..errors import FedquantError, FedquantWarning, SettingsError
from . import _credentials
from ._console import remark

_INTERRUPTED = 130


def _make_key(options: dict[str, Any]) -> None:
    public = _credentials.make_key(options["name"], Path(options["folder"] or options["name"]))
    remark("note", f"Send {public} to the coordinator. All else in {public.parent} stays at the site.")


def _make_certificate(options: dict[str, Any]) -> None:
    authority = _credentials.make_certificate(options["hosts"], Path(options["tls"]))
    remark("note", f"Send {authority} to each site. The key beside it stays here.")


def _act(words: list[str]) -> None:
    command = Command(words)
    options = unpack(command.options())
    # Flower takes a second or two to import, and each role needs its own part.
    match options["action"]:
        case "key":
            _make_key(options)
        case "certificate":
            _make_certificate(options)
        case "site":
            from ._node import serve

            serve(command, options)
        case "central":
            from ._central import coordinate

            coordinate(command, options)
        case _:
            from ._local import example, federate

            if options["files"]:
                federate(command, options)
            else:
                _act(example(words))


def run(words: list[str]) -> int:
    # A service is stopped by SIGTERM, and must tidy up as it does after Ctrl-C.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    warnings.simplefilter("always", FedquantWarning)
    warnings.showwarning = lambda message, *_: remark("warning", str(message))
    try:
        _act(words)
    except (FedquantError, OSError) as error:
        remark("error", str(error))
        return 2 if isinstance(error, SettingsError) else 1
    except KeyboardInterrupt:
        remark("note", "Stopped.")
        return _INTERRUPTED
    return 0
