"""The pinned app, and all that its two sides put in Flower's messages."""

import enum
import io
import zipfile

from flwr.app import ConfigRecord, Message, RecordDict

from .._native import VERSION

# It holds no code. Both sides run the package that is installed, and a node unpacks no bundle.
_MANIFEST = f"""\
[project]
name = "fedquant"
version = "{VERSION}"

[tool.flwr.app]
publisher = "fedquant"

[tool.flwr.app.components]
serverapp = "fedquant.flower._central:coordinate"
clientapp = "fedquant.flower._node:serve"
"""


class Refusal(enum.StrEnum):
    """All that a site says in place of a message. The cause may quote a cell, and stays at the site."""

    DECLINED = "declined"
    FAILED = "could not answer"
    OTHER_APP = "refused the app"


def bundle() -> bytes:
    """The same bytes on every computer that has this release."""
    content, entry = io.BytesIO(), zipfile.ZipInfo("pyproject.toml")
    entry.create_system = 3
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr(entry, _MANIFEST)
    return content.getvalue()


def content_of(text: str) -> RecordDict:
    return RecordDict({"fedquant": ConfigRecord({"json": text})})


def text_in(message: Message) -> str:
    """Empty if the message is not one of this app's."""
    record = message.content.config_records.get("fedquant") if message.has_content() else None
    text = record.get("json") if record else None
    return text if isinstance(text, str) else ""
