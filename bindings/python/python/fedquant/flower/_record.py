"""The folder from which a study is taken up again. Its messages are those of the exchange by files."""

import fcntl
import json
import os
from pathlib import Path
from typing import Any

from ..errors import FileError, SettingsError
from ._credentials import file_name
from ._disk import write_whole

_FORMAT = 1
# By the kind of message that answers them.
_SENT = {"scores": "estimate.json", "summary": "model.json", "selection": "plan.json"}
_RESULT = "result.json"


def _read(path: Path) -> str | None:
    return path.read_text(encoding="utf-8", errors="replace") if path.exists() else None


class Record:
    def __init__(self, folder: Path, sites: list[str], options: dict[str, Any]) -> None:
        """Starts the folder, or checks that it is this study's. The settings then have that study's seed."""
        self.folder, self.sites, self.settings = folder, sorted(sites), options["settings"]
        folder.mkdir(parents=True, exist_ok=True)
        try:
            fcntl.flock(os.open(folder, os.O_RDONLY), fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise SettingsError(f"another command is running the study in {folder}") from None
        saved = self._saved_question()
        if saved and not options["has_seed"]:
            self.settings = {**self.settings, "seed": saved["settings"]["seed"]}
        question = {"settings": self.settings, "sites": self.sites, "central": options["central"] is not None}
        if saved and not self.result():
            # Until the end, a study may still take or drop its fourth round.
            saved["settings"] = {**saved["settings"], "rounds": None}
            asked = {**question, "settings": {**self.settings, "rounds": None}}
        else:
            asked = question
        if saved and (changed := [part for part in question if asked[part] != saved[part]]):
            if (folder / "plan.json").exists():
                what = " and ".join(f"--{part}" if part == "central" else f"the {part}" for part in changed)
                raise SettingsError(
                    f"{folder} holds a study that differs in {what}; repeat it, or choose another --study"
                )
            # There is no plan yet, so the question is still open.
            for path in folder.glob("description-*.json"):
                path.unlink()
        write_whole(folder / "study.json", json.dumps({"format": _FORMAT, **question}, indent=2) + "\n")

    def _saved_question(self) -> dict[str, Any] | None:
        text = _read(self.folder / "study.json")
        if text is None:
            if any(self.folder.iterdir()):
                raise SettingsError(f"{self.folder} holds other files than a study's; choose another --study")
            return None
        try:
            saved: dict[str, Any] = json.loads(text)
            if (
                saved["format"] == _FORMAT
                and "seed" in saved["settings"]
                and {"sites", "central"} <= saved.keys()
            ):
                return saved
        except (ValueError, LookupError, TypeError):
            pass
        raise FileError(f"{self.folder / 'study.json'} is damaged, or is not one that this release can open")

    def messages(self) -> list[str]:
        """The files of the messages so far. A study of three rounds leaves out the fourth."""
        kinds = ["description", "selection", "summary"] + ["scores"] * (self.settings.get("rounds") != 3)
        paths = [self.folder / _SENT[kind] for kind in kinds[1:]]
        paths += [self._place_of(kind, site) for kind in kinds for site in self.sites]
        return [str(path) for path in paths if path.exists()]

    def keep_request(self, expects: str, message: str) -> None:
        write_whole(self.folder / _SENT[expects], message)

    def _place_of(self, kind: str, site: str) -> Path:
        return self.folder / f"{kind}-{self.sites.index(site) + 1}-{file_name(site)}.json"

    def keep_answer(self, kind: str, site: str, message: str) -> None:
        write_whole(self._place_of(kind, site), message)

    def result(self) -> str | None:
        return _read(self.folder / _RESULT)

    def keep_result(self, result: str) -> None:
        write_whole(self.folder / _RESULT, result)
