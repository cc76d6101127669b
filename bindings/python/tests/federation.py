"""The real commands, as processes on loopback."""

import os
import socket
import subprocess
import sys
import time
from pathlib import Path

FLOWER = str(Path(sys.executable).with_name("fedquant-flower"))
# Only so that a hang ends.
PATIENCE = 180


def flower(*words):
    return subprocess.run([FLOWER, *words], capture_output=True, encoding="utf-8", timeout=PATIENCE)


class Process:
    def __init__(self, log, words, has_terminal=False):
        self.log, self._seen = Path(log), 0
        self._keyboard, terminal = os.openpty() if has_terminal else (None, subprocess.DEVNULL)
        with self.log.open("w") as errors:
            self.process = subprocess.Popen(
                words, stdin=terminal, stdout=subprocess.PIPE, stderr=errors, text=True
            )

    def said(self):
        return self.log.read_text(encoding="utf-8")

    def wait_for(self, words):
        """Until it says them, after whatever was last waited for."""
        deadline = time.monotonic() + PATIENCE
        while (place := self.said().find(words, self._seen)) < 0:
            assert time.monotonic() < deadline, self.said()
            assert self.process.poll() is None or words in self.said()[self._seen :], self.said()
            time.sleep(0.1)
        self._seen = place + len(words)

    def answer(self, kind, typed):
        self.wait_for(f"Send the {kind}?")
        os.write(self._keyboard, f"{typed}\n".encode())

    def finish(self, code):
        output, _ = self.process.communicate(timeout=PATIENCE)
        assert self.process.returncode == code, self.said()
        return output


class Federation:
    def __init__(self):
        with socket.create_server(("127.0.0.1", 0)) as free:
            self.address = f"127.0.0.1:{free.getsockname()[1]}"
        assert flower("certificate", "127.0.0.1").returncode == 0
        self._running = []

    def _start(self, name, words, **options):
        self._running.append(Process(f"{name}-{len(self._running)}.log", words, **options))
        return self._running[-1]

    def site(self, name, *flags, authority="tls/authority.pem"):
        if not Path(name).exists():
            assert flower("key", name).returncode == 0
        words = [
            f"{name}.csv",
            f"--folder={name}",
            f"--coordinator={self.address}",
            f"--authority={authority}",
        ]
        return self._start(name, [FLOWER, "site", *words, *flags], has_terminal="--approve" in flags)

    def central(self, sites, *flags, program=(FLOWER,)):
        words = ["central", f"--listen={self.address}", "--study=study", "--response=stay", "--format=json"]
        return self._start("central", [*program, *words, *flags, *(f"{name}/{name}.pub" for name in sites)])

    def close(self):
        for own in self._running:
            own.process.terminate()
        for own in self._running:
            own.process.communicate(timeout=PATIENCE)
