"""How kernels are compiled, and the array types that they share.

numba's cache notices a change only in a kernel's own file, so a kernel calls no kernel of another module.
"""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

Function = TypeVar("Function", bound=Callable[..., Any])

Bits = NDArray[np.uint64]
Bools = NDArray[np.bool_]
Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
Ints = NDArray[np.int32]
Offsets = NDArray[np.uint32]
Residues = NDArray[np.uint8]
Distances = NDArray[np.uint16]


def kernel(function: Function) -> Function:
    """Compile on first use, release the GIL, and keep the machine code between runs.

    numba keeps it beside the source or, for a read-only install, in the user's cache folder.
    """
    compiled = numba.njit(function, nogil=True, error_model="numpy")
    with suppress(RuntimeError):  # nowhere to write, as on a node with no home folder
        compiled.enable_caching()
    return cast(Function, compiled)


def step(function: Function) -> Function:
    """Compile a part of a kernel that allocates nothing.

    Reference counting is off: in an inner loop it costs more than the work.
    """
    options: dict[str, Any] = {"error_model": "numpy", "_nrt": False, "forceinline": True}
    return cast(Function, numba.njit(function, **options))
