"""Files that are whole or absent, also after a crash."""

import os
from pathlib import Path


def write_whole(path: Path, text: str) -> None:
    staged = path.with_name(f".{path.name}.part")
    with staged.open("w", encoding="utf-8") as file:
        file.write(text)
        file.flush()
        os.fsync(file.fileno())
    staged.replace(path)


def write_secret(path: Path, content: bytes) -> None:
    """Makes a new file that only its owner can read."""
    with os.fdopen(os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600), "wb") as file:
        file.write(content)
