"""A whole federation on this computer: the same commands, TLS and keys, on loopback."""

import contextlib
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from .._native import Command
from ..errors import FileError, SettingsError
from . import _credentials, _superlink
from ._central import run_study
from ._console import remark
from ._runtime import LOOPBACK

_TERMINAL = "terminal.log"


def example(words: list[str]) -> list[str]:
    """The call for the Beijing air data, with the user's own flags too."""
    air = Path(__file__).with_name("air")
    remark(
        "note",
        "Data: Song Chen (2017), Beijing Multi-Site Air Quality, UCI Machine Learning Repository, CC BY 4.0.",
    )
    question = ["--response=PM2.5", "--exclude=No,day,station,PM10", "--categorical=year,month,hour"]
    sites = [str(air / f"{name}.csv") for name in ("changping", "dongsi", "gucheng")]
    return [*words, *question, f"--central={air / 'wanliu.csv'}", *sites]


def federate(command: Command, options: dict[str, Any]) -> None:
    with contextlib.ExitStack() as stack:
        root = Path(options["folder"] or stack.enter_context(tempfile.TemporaryDirectory(prefix="fedquant-")))
        if root.exists() and any(root.iterdir()):
            raise SettingsError(f"{root} is not empty; choose a new --folder")
        authority = _credentials.make_certificate([LOOPBACK], root / "tls")
        listener = stack.enter_context(_superlink.listen(LOOPBACK, 0))
        flags = [f"--coordinator={LOOPBACK}:{listener.getsockname()[1]}", f"--authority={authority}"]
        keys: list[Path] = []
        sites: dict[Path, subprocess.Popen[bytes]] = {}
        for position, (name, file) in enumerate(zip(options["names"], options["files"], strict=True), 1):
            folder = root / f"{position}-{_credentials.file_name(name)}"
            keys.append(_credentials.make_key(name, folder))
            words = ["site", f"--folder={folder}", *flags, *options["site_flags"], "--", file]
            with (folder / _TERMINAL).open("w") as log:
                sites[folder] = stack.enter_context(
                    subprocess.Popen([sys.executable, "-P", "-m", "fedquant.flower", *words], stderr=log)
                )
        for site in sites.values():
            stack.callback(site.terminate)

        def last_lines(folder: Path) -> list[str]:
            return (folder / _TERMINAL).read_text(encoding="utf-8").splitlines()[-2:]

        def watch() -> None:
            for folder, site in sites.items():
                if site.poll() is not None:
                    raise FileError(
                        "".join(last_lines(folder)[-1:]).removeprefix("error: ") or f"{folder.name} has died"
                    )

        places = {"keys": keys, "tls": root / "tls", "study": root / "study", "without": []}
        try:
            run_study(command, options | places, listener, watch)
        finally:
            # The sites are the user's own, who may see why one has refused.
            for lines in map(last_lines, sites):
                if len(lines) == 2 and lines[1].startswith("sent: Only"):
                    remark("warning", lines[0].removeprefix("warning: "))
