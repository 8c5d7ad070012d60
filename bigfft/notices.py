"""Telling the user what does not stop a job."""

import inspect
import warnings


def warn(message: str, category: type[Warning] = UserWarning) -> None:
    """Attributed to the nearest caller outside this package."""
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_globals.get("__name__", "").startswith("bigfft."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)
