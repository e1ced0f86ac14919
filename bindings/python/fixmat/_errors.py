"""The package's exceptions and its warning."""

import inspect
import os
import warnings


class Error(Exception):
    """The base of fixmat's own exceptions. A failed read or write is an `OSError`."""

    __module__ = "fixmat"


class InputError(Error, ValueError):
    """A matrix, margins or an argument cannot be used, or no matrix has the margins."""

    __module__ = "fixmat"


class OutOfReachError(Error, RuntimeError):
    """The work needs more time, memory or disk than there is."""

    __module__ = "fixmat"


class TooLargeError(OutOfReachError, MemoryError):
    """The result would not fit in memory."""

    __module__ = "fixmat"


class TableError(Error, RuntimeError):
    """A table is damaged, locked, unfinished or no table, or does not hold the problem."""

    __module__ = "fixmat"


class FixmatWarning(UserWarning):
    """Something that was guessed about the input, or that weakens a result."""

    __module__ = "fixmat"


_BY_KIND: dict[str, type[Exception]] = {
    "Input": InputError,
    "NoMatrix": InputError,
    "OutOfReach": OutOfReachError,
    **dict.fromkeys(("NotATable", "NewerFormat", "NotInTable"), TableError),
    **dict.fromkeys(("Unfinished", "Locked", "Damaged"), TableError),
    "Io(NotFound)": FileNotFoundError,
    "Io(AlreadyExists)": FileExistsError,
    "Io(PermissionDenied)": PermissionError,
}


def failure(kind: str, message: str, too_large: bool, errno: int | None) -> Exception:
    """The exception for a failure of the library, by the name of its `ErrorKind`."""
    if too_large and kind == "OutOfReach":
        return TooLargeError(message)
    error = _BY_KIND.get(kind, OSError if kind.startswith("Io") else Error)(message)
    if errno is not None:
        error.__cause__ = OSError(errno, os.strerror(errno))
    return error


def warn(message: str) -> None:
    """Warns at the line that called the package."""
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, FixmatWarning, stacklevel=level)
