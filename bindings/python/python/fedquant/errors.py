"""An exception for each kind of error. Each is also the built-in exception that fits it."""

from collections.abc import Sequence
from typing import ClassVar


class FedquantWarning(UserWarning):
    """A reason to doubt a file, a plan or a result. `code` says which, such as "few_clusters"."""

    code: str = ""


class FedquantError(Exception):
    """Why an analysis could not go on.

    `code` says exactly what went wrong, such as "unknown_column". `site`, `column` and `line` say where, if
    that is known. `controls` are the arguments that its advice speaks of.
    """

    kind: ClassVar[str] = ""
    code: str = "uncoded"
    site: str | None = None
    column: str | None = None
    line: int | None = None
    controls: Sequence[str] = ()


class SettingsError(FedquantError, ValueError):
    """The settings, options or rules are wrong, whatever the data."""

    kind = "settings"
    code = "invalid_argument"


class IoError(FedquantError, OSError):
    """A file could not be read or written."""

    kind = "io"


class FileError(FedquantError, ValueError):
    """A file is not a table that can be read for sure."""

    kind = "file"


class ColumnError(FedquantError, ValueError):
    """A column is absent, or cannot be used as was asked."""

    kind = "column"


class TooFewRowsError(FedquantError, ValueError):
    """A site has too few rows for the study, the quantile or the model."""

    kind = "too_few_rows"


class LimitError(FedquantError, ValueError):
    """Something is past a limit of size."""

    kind = "limit"


class DisclosureError(FedquantError, RuntimeError):
    """A site declines, by its rules or its ledger or because it cannot fit the model."""

    kind = "disclosure"


class MessageError(FedquantError, ValueError):
    """A message is damaged or repeated, or is from another step, study or model."""

    kind = "message"


class AwaitedError(FedquantError, RuntimeError):
    """The step cannot end, because a site has not answered."""

    kind = "awaited"


class ChangedError(FedquantError, RuntimeError):
    """A site's data or rules are not what they were earlier in the study."""

    kind = "changed"


class LedgerError(FedquantError, ValueError):
    """A saved ledger cannot be opened."""

    kind = "ledger"


class SavedResultError(FedquantError, ValueError):
    """A saved result cannot be opened."""

    kind = "saved_result"


class NumericalError(FedquantError, ArithmeticError):
    """A fit has no solution that can be trusted."""

    kind = "numerical"
