"""A whole study on this computer."""

import os
from collections.abc import Mapping, Sequence
from typing import Unpack

from ._arguments import Names, Settings
from ._bridge import as_list, call
from ._result import Result
from ._site import Data, Site, as_central, handles, has_name


def analyze(
    sites: Mapping[str, Site | Data] | Sequence[Site | Data],
    response: str,
    *,
    central: Site | Data | None = None,
    without: Names = (),
    **settings: Unpack[Settings],
) -> Result:
    """Selects columns at each site, and gives intervals that allow for the selection.

    Args:
        sites: Each site's pandas, Polars or Arrow table, or its file, by name. In a list, a file names its
            site and tables are numbered. A `Site` brings its own reading options and rules.
        response: The column to be explained, or a function or power of one, such as "log(cost)".
        central: The central machine's own rows, which do not select. Without them, sites may hold some out.
        without: Sites to leave out of the study, such as one that lacks a column.
        settings: The flags of `fedquant analyze`, such as `tau=[0.5, 0.9]`, `exclude="id"`,
            `derive=["age^2", "age:sex"]`, `reference={"ward": "A"}`, `cluster="patient"`,
            `define="bmi = weight / height^2"`, `where="age >= 18"`, `dictionary="variables.xlsx"`,
            `missing={"pain": 9}`, `level=0.95` and `seed=1`.
    """
    if isinstance(sites, str | os.PathLike | Site) or hasattr(sites, "columns"):
        raise TypeError('sites is a mapping such as {"north": north, "south": south}, or a list')
    named: list[tuple[str | None, Site | Data]]
    if isinstance(sites, Mapping):
        named = [(str(name), data) for name, data in sites.items()]
    else:
        named = [(None if has_name(data) else f"site {k}", data) for k, data in enumerate(sites, 1)]
    arguments = {"response": response, **settings}
    all_sites = handles(as_central(central) + named, arguments)
    has_central, left_out = central is not None, as_list(without)
    return Result(call("analyze", all_sites, arguments=arguments, has_central=has_central, without=left_out))
