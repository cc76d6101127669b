"""A finished analysis."""

import json
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Literal, Self, Unpack

from ._arguments import SiteOptions
from ._bridge import call
from ._message import Path
from ._site import Data, handles
from .errors import SavedResultError, SettingsError

if TYPE_CHECKING:
    import pandas as pd

Table = Literal["characteristics", "curves", "subgroups", "quantiles", "centiles", "tests"]

_INTERVAL = ("estimate", "std_error", "lower", "upper", "p_value")


def _frame(rows: Any, **layout: Any) -> "pd.DataFrame":
    # Imported only now, since a site's node has no use for it.
    import pandas as pd

    frame: pd.DataFrame = pd.DataFrame(rows, **layout)
    return frame.astype({name: float for name in ("tau", *_INTERVAL) if name in frame})


def _numbers(interval: Mapping[str, float] | None) -> dict[str, float | None]:
    return {field: interval[field] if interval else None for field in _INTERVAL}


def _rests_on(estimate: Mapping[str, Any]) -> str:
    return "{sites} of {of} sites".format(**estimate["rests_on"]) if "rests_on" in estimate else ""


def _where_given(rows: list[dict[str, Any]], *columns: str) -> tuple[str, ...]:
    return tuple(column for column in columns if any(row[column] for row in rows))


class Result:
    """Estimates and intervals that allow for selection. It holds no row.

    There is a fit for each quantile level, and one under the other losses. Numbers are per unit, whatever
    `per` is.
    """

    def __init__(self, text: str) -> None:
        """Opens the JSON that `to_json`, the command or the page saved."""
        self._text: str = call("show", result=text)
        self._fields: dict[str, Any] = json.loads(self._text)

    @classmethod
    def load(cls, path: Path) -> Self:
        return cls(call("read_result", path=path))

    @property
    def seed(self) -> int:
        """With the same data and settings, it repeats the run."""
        return int(self._fields["seed"])

    @property
    def settings(self) -> dict[str, Any]:
        return dict(self.to_dict()["settings"])

    @property
    def diagnostics(self) -> list[dict[str, Any]]:
        """Every warning and note, each with its `code`, `severity`, place, `figures` and `message`."""
        return list(call("remarks", result=self._text))

    @property
    def warnings(self) -> list[str]:
        """The reasons to doubt it."""
        return [own["message"] for own in self.diagnostics if own["severity"] == "warning"]

    @property
    def notes(self) -> list[str]:
        """What was left out or decided along the way."""
        return [own["message"] for own in self.diagnostics if own["severity"] == "note"]

    def tidy(
        self,
        level: float | None = None,
        *,
        kind: Literal["selective", "splitting", "naive", "barrier"] = "selective",
    ) -> "pd.DataFrame":
        """A row for each coefficient of each fit. Only the selective `kind` of interval is one to report."""
        return _frame(call("tidy", result=self.at(level)._text, kind=kind))

    def _fit(self, tau: float | None) -> dict[str, Any]:
        fits: list[dict[str, Any]] = self._fields["fits"]
        chosen = [fit for fit in fits if tau is None or abs((fit["tau"] or 0) - tau) < 1e-9]
        if len(chosen) != 1:
            levels = ", ".join(str(fit["tau"]) for fit in fits)
            raise SettingsError(f"choose one of the result's fits by its tau: {levels}")
        return chosen[0]

    def _by_term(self, tau: float | None, level: float | None) -> "pd.DataFrame":
        own = self.at(level)._fit(tau)["coefficients"]
        rows = [_numbers(one["selective"]) for one in own]
        return _frame(rows, index=[one["name"] for one in own], columns=_INTERVAL).rename_axis("term")

    def coefficients(self, tau: float | None = None) -> "pd.Series[float]":
        """One fit's estimates, by term. `tau` chooses among several fits."""
        return self._by_term(tau, None)["estimate"]

    def intervals(self, level: float | None = None, *, tau: float | None = None) -> "pd.DataFrame":
        """The ends at any confidence level: by term, or by tau and term if there are several fits."""
        if tau is None and len(self._fields["fits"]) > 1:
            return self.tidy(level).set_index(["tau", "term"])[["lower", "upper"]]
        return self._by_term(tau, level)[["lower", "upper"]]

    def covariance(self, tau: float | None = None) -> "pd.DataFrame":
        """One fit's selective covariance. `tau` chooses among several fits."""
        fit = self._fit(tau)
        if "covariance" not in fit:
            error = SavedResultError("This result was saved without its covariance. Repeat the analysis.")
            error.code = "no_covariance"
            raise error
        terms = [own["name"] for own in fit["coefficients"]]
        return _frame(fit["covariance"], index=terms, columns=terms)

    def contrast(self, *combinations: str, level: float | None = None) -> "pd.DataFrame":
        """Sums of coefficients and their multiples, such as "ward=C - ward=B", in each fit.

        If each name has its quantile, as in "arm@0.9 - arm@0.5", the contrast is across the fits.
        """
        found = call("contrast", result=self.at(level)._text, combinations=combinations)
        rows = [
            {**own, "contrast": own["name"], **_numbers(own["selective"]), "rests_on": _rests_on(own)}
            for own in found
        ]
        last = ("condition", "problem", *_where_given(rows, "rests_on"))
        return _frame(rows, columns=["tau", "contrast", *_INTERVAL, *last])

    def _exhibit(self, table: Table, level: float | None, **framing: Any) -> dict[str, Any]:
        framing["at"] = {column: str(value) for column, value in (framing["at"] or {}).items()}
        return dict(call("exhibit", result=self.at(level)._text, topic=table, framing=framing))

    def table(
        self,
        table: Table,
        level: float | None = None,
        *,
        against: str | None = None,
        at: Mapping[str, str | float] | None = None,
        site: str | None = None,
    ) -> "pd.DataFrame":
        """One of the further tables, in long form. Its `attrs["text"]` is the table laid out for a reader.

        Args:
            table: "characteristics" is Table 1. "curves" has each spline with its band. "subgroups" has an
                exposure's effect within each level of a modifier. "quantiles" has each slope's simultaneous
                band across the quantiles. "centiles" is the centile chart. "tests" has the tests of those.
            level: Another confidence level than the result's.
            against: The column along the centile chart.
            at: The values of the chart's other columns, or all of one person's.
            site: The site whose centiles are wanted. Without one, they are those of the sites together.
        """
        found = self._exhibit(table, level, against=against, at=at, site=site)
        frame = _frame(found["rows"])
        frame.attrs["text"] = found["text"]
        return frame

    def table_svg(
        self,
        table: Table,
        level: float | None = None,
        *,
        against: str | None = None,
        at: Mapping[str, str | float] | None = None,
        site: str | None = None,
    ) -> str:
        """The figure of such a table."""
        if svg := self._exhibit(table, level, against=against, at=at, site=site)["svg"]:
            return str(svg)
        error = SettingsError("This table has no figure.")
        error.code = "no_figure"
        raise error

    def predict(
        self,
        rows: Data,
        *,
        site: str | None = None,
        level: float | None = None,
        **options: Unpack[SiteOptions],
    ) -> "pd.DataFrame":
        """The quantiles of new `rows` with their intervals, for one `site` or for the sites together.

        It needs a study with `centiles=True`. It has a row for each of the `rows` at each tau, and counts
        them from 1.
        """
        new = handles([("new rows", rows)], {**options, "are_new_rows": True}, is_study=False)
        return _frame(call("predict", new, result=self.at(level)._text, site=site))

    def sites(self) -> "pd.DataFrame":
        """The rows that each site has, used, dropped and held out of selection."""
        return _frame(self._fields["sites"]).drop(columns="flow", errors="ignore")

    def flow(self) -> "pd.DataFrame":
        """The rows read, removed by each criterion, lost to gaps and used, at each site and in all.

        A protected count has no `rows`, and lies between `least` and `most`.
        """
        return _frame(json.loads(self._render("flow"))["flow"])

    def flow_svg(self) -> str:
        """The diagram of the flow."""
        return self._render("diagram")

    def at(
        self,
        level: float | None = None,
        *,
        simultaneous: bool | None = None,
        per: Mapping[str, float] | None = None,
        label: Mapping[str, str] | None = None,
        unit: Mapping[str, str] | None = None,
    ) -> Self:
        """The same result at another confidence level, `simultaneous` or not, or shown in other words."""
        changes = {"level": level, "simultaneous": simultaneous, "per": per, "label": label, "unit": unit}
        if all(change is None for change in changes.values()):
            return self
        return type(self)(call("show", result=self._text, changes=changes))

    def to_words(self) -> str:
        """The findings, the methods and the exclusions, as paragraphs."""
        return self._render("words")

    def methods(self) -> str:
        """A paragraph for a paper."""
        return self._render("methods")

    def to_json(self) -> str:
        """As the command's --format json."""
        return self._text

    def to_dict(self) -> dict[str, Any]:
        return dict(json.loads(self._text))

    def to_svg(self) -> str:
        """The forest plot."""
        return self._render("svg")

    def save(self, path: Path) -> None:
        """Writes .json, .csv, .txt, .svg or an .html report. No file is replaced but one of the same kind."""
        call("save_result", result=self._text, path=path)

    def _render(self, form: str) -> str:
        return str(call("render", result=self._text, form=form))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Result) and self._text == other._text

    def __hash__(self) -> int:
        return hash(self._text)

    def __repr__(self) -> str:
        lines = [f"note: {text}" for text in self.notes] + [f"warning: {text}" for text in self.warnings]
        return "\n".join([self._render("txt"), *lines]).rstrip()

    def _repr_html_(self) -> str:
        return self._render("notebook")
