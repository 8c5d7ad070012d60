"""Importing the libraries that only some users install."""

import importlib
from types import ModuleType


def require(module: str, extra: str, purpose: str) -> ModuleType:
    """Import and return a module, or raise an error that names the extra that installs it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        cure = f"install the extra bigfft[{extra}], from its clone: pip install '.[{extra}]'"
        raise ImportError(f"{purpose} needs {module.partition('.')[0]}; {cure}") from error
