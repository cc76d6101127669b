"""The keyword arguments. They are named as the command's flags are, and the library checks them."""

from collections.abc import Mapping, Sequence
from typing import Literal, TypedDict

Names = str | Sequence[str]
Code = str | float
Codes = Code | Sequence[Code] | Mapping[str, Code | Sequence[Code]]
Rows = Literal["hidden", "duplicates"]


class SiteOptions(TypedDict, total=False):
    """How a table is read, and the disclosure rules."""

    decimal: Literal["point", "comma"]
    encoding: str
    missing: Codes
    not_missing: Codes
    at_limit: Names
    unlabelled: Names
    skip: Rows | Sequence[Rows]
    sheet: str
    not_personal: Names
    min_rows: int
    rows_per_parameter: float


class Settings(SiteOptions, total=False):
    """What is asked, beside the response."""

    exposure: Names
    adjust: Literal["double", "all", "outcome"]
    tau: float | Sequence[float]
    level: float
    simultaneous: bool
    per: Mapping[str, float]
    label: Mapping[str, str]
    unit: Mapping[str, str]
    method: Literal["robust", "paper"]
    loss: Literal["quantile", "composite", "squared", "huber"]
    cluster: str | None
    weights: str | None
    slopes: Literal["shared", "random"]
    exclude: Names
    include: Names
    categorical: Names
    reference: Mapping[str, Code]
    by_level: bool
    derive: Names
    keep: Names
    min_sites: int
    seed: int | None
    penalty: float
    pilot_penalty: float
    bandwidth: float
    holdout: float
    rounds: Literal[3, 4]
