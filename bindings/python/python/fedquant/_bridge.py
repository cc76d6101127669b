"""To and from the Rust library, which takes and gives JSON."""

import inspect
import json
import os
import warnings
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from . import _native, errors

_ERRORS = {
    own.kind: own
    for own in vars(errors).values()
    if isinstance(own, type) and issubclass(own, errors.FedquantError)
}


def _plain(value: object) -> object:
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, Mapping):
        return dict(value)
    if hasattr(value, "tolist"):
        return value.tolist()
    if isinstance(value, Iterable):
        return list(value)
    raise TypeError(f"one is of the type {type(value).__name__}")


def encode(request: object) -> str:
    try:
        return json.dumps(request, default=_plain, allow_nan=False)
    except (TypeError, ValueError) as why:
        raise errors.SettingsError(
            f"arguments must be text, finite numbers or lists of them: {why}"
        ) from None


def _warn(diagnostic: dict[str, Any]) -> None:
    """Warns at the caller's own line."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warning = errors.FedquantWarning(diagnostic["message"])
    warning.code = diagnostic["code"]
    warnings.warn(warning, stacklevel=level)


def unpack(text: str) -> Any:
    """The value of a reply, after its warnings. Raises its error."""
    reply = json.loads(text)
    if fields := reply.get("error"):
        error = _ERRORS.get(fields.pop("kind"), errors.FedquantError)(fields.pop("message"))
        vars(error).update(fields)
        raise error
    for warning in reply["warnings"]:
        _warn(warning)
    return reply["value"]


def call(name: str, sites: Sequence[_native.Site] = (), *, for_shell: bool = False, **fields: object) -> Any:
    return unpack(_native.call(encode({name: fields}), list(sites), for_shell))


def as_list(names: str | Iterable[str]) -> list[str]:
    return [names] if isinstance(names, str) else list(names)
