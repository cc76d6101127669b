"""The keyword arguments. They are named as the command's flags are, and the library checks them."""

import os
from collections.abc import Mapping, Sequence
from typing import Literal, TypedDict

Path = str | os.PathLike[str]
Names = str | Sequence[str]
Code = str | float
Codes = Code | Sequence[Code] | Mapping[str, Code | Sequence[Code]]


# The rest is generated from the Rust types.
class SiteOptions(TypedDict, total=False):
    decimal: Literal["point", "comma"] | None
    encoding: str | None
    missing: Codes
    not_missing: Codes
    at_limit: str | Sequence[str]
    unlabelled: str | Sequence[str]
    skip: Literal["hidden", "duplicates"] | Sequence[Literal["hidden", "duplicates"]]
    repeats: Literal["keep", "skip"] | None
    sheet: str | None
    not_personal: str | Sequence[str]
    min_rows: int
    rows_per_parameter: float


class Settings(SiteOptions, total=False):
    exposure: str | Sequence[str]
    adjust: Literal["double", "all", "outcome"] | None
    tau: float | Sequence[float]
    level: float
    simultaneous: bool
    method: Literal["robust", "paper"]
    loss: Literal["quantile", "squared", "composite", "huber"]
    cluster: str | None
    weights: str | None
    slopes: Literal["shared", "random"]
    define: str | Sequence[str]
    where: str | Sequence[str]
    dictionary: Path
    candidates: str | Sequence[str]
    exclude: str | Sequence[str]
    include: str | Sequence[str]
    categorical: str | Sequence[str]
    reference: Mapping[str, Code]
    by_level: bool
    per: Mapping[str, float]
    label: Mapping[str, str]
    unit: Mapping[str, str]
    derive: str | Sequence[str]
    keep: str | Sequence[str]
    impute: int | None
    characteristics: bool
    centiles: bool
    jitter: bool
    min_sites: int
    seed: int | None
    penalty: float
    pilot_penalty: float
    bandwidth: float
    holdout: float
    rounds: Literal[3, 4] | None
