"""The shared library through ctypes, for benchmarks of calls into it.

It is the libnetkerf.so beside the binary that NETKERF names, or the one in target/release.
"""

from __future__ import annotations

import ctypes
import os
from collections.abc import Sequence
from ctypes import byref, c_char_p, c_int32, c_void_p
from pathlib import Path

_BINARY = Path(os.environ.get("NETKERF", Path(__file__).parent.parent / "target/release/netkerf"))
_LIBRARY = ctypes.CDLL(str(_BINARY.resolve().with_name("libnetkerf.so")))
_LIBRARY.netkerf_error_message.restype = c_char_p


def call(name: str, *arguments: object) -> None:
    """Calls netkerf_NAME, and raises its error."""
    error = c_void_p()
    if getattr(_LIBRARY, f"netkerf_{name}")(*arguments, byref(error)):
        raise RuntimeError(_LIBRARY.netkerf_error_message(error).decode())


def make(name: str, *arguments: object) -> c_void_p:
    """Calls a function that makes a handle."""
    handle = c_void_p()
    call(name, *arguments, byref(handle))
    return handle


def free(kind: str, handle: c_void_p) -> None:
    getattr(_LIBRARY, f"netkerf_{kind}_free")(handle)


def options(**settings: object) -> c_void_p:
    handle = make("options_new")
    for name, value in settings.items():
        call("options_set", handle, name.encode(), str(value).encode())
    return handle


def read_design(settings: c_void_p | None, path: Path) -> c_void_p:
    return make("read_design", None, settings, 1, byref(c_char_p(bytes(path))))


def array(numbers: Sequence[int]) -> ctypes.Array[c_int32]:
    return (c_int32 * len(numbers))(*numbers)


def listed(name: str, *arguments: object) -> list[int]:
    """Calls a function that lends an array of numbers."""
    items, count = ctypes.POINTER(c_int32)(), c_int32()
    call(name, *arguments, byref(items), byref(count))
    return list(items[: count.value])
