"""The one way loops are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast, overload

import numba

F = TypeVar("F", bound=Callable[..., Any])


@overload
def jit(function: F, /) -> F: ...
@overload
def jit(**options: Any) -> Callable[[F], F]: ...
def jit(function: Any = None, /, **options: Any) -> Any:
    """Compile on first use, release the GIL, and keep the machine code on disk.

    Division by zero follows NumPy. Where no folder can be written to, the function is compiled
    in each process instead of failing.
    """

    def decorate(target: F) -> F:
        chosen = {"nogil": True, "error_model": "numpy", **options}
        try:
            return cast(F, numba.njit(cache=True, **chosen)(target))
        except RuntimeError:
            return cast(F, numba.njit(**chosen)(target))

    return decorate if function is None else decorate(function)
