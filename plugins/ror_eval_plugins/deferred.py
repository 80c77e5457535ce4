"""numpy, imported when it is first used. Only a simulation needs it, and importing it would slow every run."""

from importlib import import_module
from typing import TYPE_CHECKING, Any, TypeAlias

__all__ = ["Floats", "np"]

if TYPE_CHECKING:
    import numpy as np

    Floats: TypeAlias = np.ndarray[Any, np.dtype[np.float64]]
else:

    class _Numpy:
        def __getattr__(self, name: str) -> object:
            return getattr(import_module("numpy"), name)

    np = _Numpy()
    Floats = Any
