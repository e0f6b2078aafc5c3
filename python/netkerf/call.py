"""One call of a job: its keywords as the table of options has them, and its warnings."""

from __future__ import annotations

import difflib
import functools
import logging
import os
import warnings
from collections.abc import Iterable, Mapping
from keyword import iskeyword
from typing import Any

import numpy as np

from . import _core
from .errors import warning_from_json

LOGGER = logging.getLogger("netkerf")
CALLBACKS = ("progress", "cancel")


@functools.cache
def table(job: str) -> dict[str, tuple[str, str, bool]]:
    """For each keyword of `job`: the option's name, the kind of its value, and whether it may be repeated."""
    return {option[0].replace("-", "_") + "_" * iskeyword(option[0]): option for option in _core.options(job)}


def is_list(value: Any) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, (str, bytes)) and getattr(value, "ndim", 1) > 0


def words(value: Any) -> str:
    return " ".join(map(str, value)) if is_list(value) else str(value)


def texts(keyword: str, value: Any, kind: str, repeats: bool) -> list[str]:
    """What the option is set to, once for each time that the command line would have it."""
    if kind == "array":
        array = np.asarray(value)
        rows = array if repeats and array.ndim == 2 else [array.ravel()]
        return [" ".join(map(str, row.tolist())) for row in rows]
    if isinstance(value, Mapping):
        return [f"{key}={item}" for key, item in value.items()]
    items = list(value) if repeats and is_list(value) else [value]
    if kind == "words":
        return [words(item) for item in items]
    if not all(isinstance(item, (str, bytes, os.PathLike)) for item in items):
        raise TypeError(f"`{keyword}` takes the path of a file; `netkerf.options` lists the keywords that take arrays")
    return [os.fsdecode(item) for item in items]


class Call:
    """Gives the job for a `with` block, and issues its warnings at the end."""

    def __init__(self, job: str, keywords: Mapping[str, Any]) -> None:
        known, settings = table(job), []
        for keyword, value in keywords.items():
            if keyword in known:
                name, kind, repeats = known[keyword]
                if value is not None:
                    settings += [(name, text) for text in texts(keyword, value, kind, repeats)]
            elif keyword not in CALLBACKS:
                near = difflib.get_close_matches(keyword, [*known, *CALLBACKS], n=1)
                raise TypeError(f"{job} has no option `{keyword}`" + (f": did you mean `{near[0]}`?" if near else ""))
        log = LOGGER.info if LOGGER.isEnabledFor(logging.INFO) else None
        self.job = _core.Job(job, settings, keywords.get("progress"), log, keywords.get("cancel"))

    def __enter__(self) -> _core.Job:
        return self.job

    def __exit__(self, *_: object) -> None:
        for warning in self.job.warnings():
            # Above this method is the package's function, and above that its caller.
            warnings.warn(warning_from_json(warning), stacklevel=3)
