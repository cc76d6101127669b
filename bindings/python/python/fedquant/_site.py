"""One site's rows, and its steps of an exchange."""

import os
from collections.abc import Mapping, Sequence
from typing import Any, Protocol, Unpack

from . import _frames, _native
from ._arguments import Names, SiteOptions
from ._bridge import as_list, call, encode, unpack
from ._message import Message, Path, opened
from .errors import SettingsError


class Table(Protocol):
    """A pandas, Polars or Arrow table."""

    @property
    def columns(self) -> Any: ...


Data = Table | Path


def _read(
    sources: Sequence[tuple[str | None, Data]], **fields: object
) -> tuple[list[_native.Site], list[str]]:
    described: list[dict[str, object]] = []
    arrays: list[_frames.Cells] = []
    for name, data in sources:
        if isinstance(data, str | os.PathLike):
            described.append({"name": name, "path": data})
        else:
            columns = _frames.columns(data)
            described.append({"name": name, "frame": [about for about, _ in columns]})
            arrays.extend(cells for _, cells in columns)
    sites, reply = _native.read_sites(encode({"sources": described, **fields}), arrays)
    return sites, unpack(reply)


class Site:
    """A site's rows under its own rules. Each step gives a message, and nothing leaves unless you send it."""

    name: str

    def __init__(
        self,
        data: Data,
        name: str | None = None,
        *,
        exclude: Names = (),
        cluster: str | None = None,
        ledger: Path | None = None,
        define: Names = (),
        where: Names = (),
        dictionary: Path | None = None,
        **options: Unpack[SiteOptions],
    ) -> None:
        """Reads a table or a file. A file's own name is the default `name`.

        `exclude` keeps columns out of all that the site sends. With `cluster` the rules count that column's
        clusters. `ledger` is the file by which the site refuses a near repeat of an earlier summary.
        `define` maps its columns to the study's, as in "weight = weight_lb / 2.2046". With the study's
        `where` and `dictionary`, it describes its rows as the study will use them, and warns of any mismatch.
        Give the same in every round. `analyze` sends nothing away, and so uses no ledger.
        """
        if name is None and not isinstance(data, str | os.PathLike):
            raise SettingsError("a site that is not read from a file needs a name")
        arguments = {
            "exclude": exclude,
            "define": define,
            "where": where,
            "dictionary": dictionary,
            **options,
        }
        [self._handle], [self.name] = _read(
            [(name, data)], arguments=arguments, is_study=False, cluster=cluster, ledger=ledger
        )

    def describe(self, categorical: Names = ()) -> Message:
        """Step 0: the names and kinds of the columns, with those in `categorical` as categories."""
        return Message(call("describe", [self._handle], categorical=as_list(categorical)))

    def select(self, plan: Message | Path) -> Message:
        """Round 1: the positions of the columns that its lasso selects."""
        return self._answer(opened(plan), "plan")

    def summarize(self, model: Message | Path) -> Message:
        """Round 3: its summary of the model. Raises DisclosureError if it declines."""
        return self._answer(opened(model), "model")

    def refine(self, estimate: Message | Path) -> Message:
        """Round 4: how its rows would move the coordinator's estimate."""
        return self._answer(opened(estimate), "estimate")

    def _answer(self, message: Message, kind: str) -> Message:
        return Message(call("answer", [self._handle], message=message.to_json(), kind=kind), message)

    def __repr__(self) -> str:
        return f"<fedquant site {self.name!r}>"


def has_name(data: Site | Data) -> bool:
    return isinstance(data, Site | str | os.PathLike)


def as_central(data: Site | Data | None) -> list[tuple[str | None, Site | Data]]:
    return [] if data is None else [(None if has_name(data) else "central", data)]


def handles(
    sources: Sequence[tuple[str | None, Site | Data]], arguments: Mapping[str, object], is_study: bool = True
) -> list[_native.Site]:
    """Reads under the `arguments` those that are not sites yet."""
    for name, data in sources:
        if isinstance(data, Site) and name not in (None, data.name):
            raise SettingsError(f"the Site given as {name!r} is named {data.name!r}; give it one name")
    unread = [(name, data) for name, data in sources if not isinstance(data, Site)]
    read = iter(_read(unread, arguments=arguments, is_study=is_study)[0])
    return [data._handle if isinstance(data, Site) else next(read) for _, data in sources]
