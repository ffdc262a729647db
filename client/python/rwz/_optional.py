"""The packages that only some methods need."""
import importlib
from typing import Any


def optional_module(name: str, purpose: str, instead: str) -> Any:
    package = name.partition(".")[0]
    try:
        return importlib.import_module(name)
    except ModuleNotFoundError as error:
        if (error.name or "").partition(".")[0] != package:
            raise
        raise ModuleNotFoundError(f"{purpose} needs {package}, which is not installed: run `pip install {package}`. "
                                  f"Without it, {instead}.", name=package) from None
