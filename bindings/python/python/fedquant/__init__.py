"""Confidence intervals after variable selection, for sites that cannot pool their rows.

`analyze` runs a whole study on this computer. Across computers, each `Site` and the steps in
`fedquant.central` turn messages into messages, and the caller carries them.
"""

from . import central, errors
from ._analyze import analyze
from ._message import Message
from ._native import VERSION
from ._result import Result
from ._site import Site
from .errors import FedquantError, FedquantWarning

__version__ = VERSION
__all__ = ["FedquantError", "FedquantWarning", "Message", "Result", "Site", "analyze", "central", "errors"]
