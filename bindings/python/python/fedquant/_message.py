"""What passes between a site and the coordinator."""

from typing import Self

from ._arguments import Path as Path
from ._bridge import call


class Message:
    """A message, as the command and the page write and read it. It is checked as it is opened."""

    kind: str
    """description, plan, selection, model, summary, estimate or scores."""
    sender: str | None
    """The site that wrote it, or None for the coordinator."""
    explanation: list[str]
    """All that it holds, in plain words, for the person who must approve it."""

    def __init__(self, text: str, answered: "Message | None" = None) -> None:
        """Opens a message's JSON. The message that it has `answered` gives its columns their names."""
        outline = call("outline", message=text, answered=answered and answered.to_json())
        self._text = text
        self.kind, self.sender, self.explanation = outline["kind"], outline["sender"], outline["explanation"]

    @classmethod
    def load(cls, path: Path) -> Self:
        return cls(call("read_message", path=path))

    def save(self, path: Path) -> None:
        """Writes it. No file is replaced but a message of the same kind."""
        call("save_message", message=self._text, path=path)

    def to_json(self) -> str:
        return self._text

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Message) and self._text == other._text

    def __hash__(self) -> int:
        return hash(self._text)

    def __repr__(self) -> str:
        return f"<fedquant {self.kind} from {self.sender or 'the coordinator'!r}>"

    def __str__(self) -> str:
        return "\n".join(self.explanation)


def opened(message: Message | Path) -> Message:
    return message if isinstance(message, Message) else Message.load(message)
