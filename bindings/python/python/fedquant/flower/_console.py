"""Lines for whoever runs the command."""

import sys

from .._native import printable


def remark(label: str, text: str) -> None:
    """Without any control code that a file or another computer may have put in the text."""
    print(f"{label}: {printable(text)}", file=sys.stderr, flush=True)
