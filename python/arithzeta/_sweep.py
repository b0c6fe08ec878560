"""The lazy iterator over the results of a sweep, a batch or a family."""

from __future__ import annotations

import json
from collections.abc import Callable, Collection, Generator, Iterator
from typing import Any, Literal, TypeVar

from ._keywords import with_known_options
from ._results import Counts, Plan, Zeta
from ._running import warn
from .errors import Error, InputError, RefusedError

Answer = TypeVar("Answer", Zeta, Counts, Plan)
OnRefusal = Literal["raise", "warn"]


def _refusal(fields: dict[str, Any]) -> Error:
    """The exception for a line that has no answer."""
    names = [f"{name} = {value}" for name, value in fields.get("parameters", {}).items()]
    if "line" in fields:
        names = [f"member {fields['member']}" + (f" ({fields['label']})" if "label" in fields else "")]
    if "member" not in fields or "primes" in fields and fields["p"]:
        names.append(f"p = {fields['p']}")
    if fields.get("unreadable"):
        return InputError(f"{', '.join(names)} cannot be read: {fields['error']}")
    return RefusedError(f"{', '.join(names)} was refused: {fields['error']}")


class Sweep(Iterator[Answer]):
    """The results at the primes of a range, or for the members of a batch or a family, in order.

    Its work pauses while none is taken, and ends with `close`. One that is refused raises `RefusedError`, one that
    cannot be read raises `InputError`, and `next` then goes on to the following one.
    """

    def __init__(
        self,
        source: Generator[str, None, None],
        read: Callable[[str], Answer],
        on_refusal: OnRefusal,
        keywords: Collection[str] = (),
    ):
        if on_refusal not in ("raise", "warn"):
            raise InputError('on_refusal must be "raise" or "warn"')
        self._source = source
        self._read: Callable[[str], Answer] = read
        self._on_refusal = on_refusal
        self._keywords = keywords

    def _next_line(self) -> str | None:
        try:
            return next(self._source, None)
        except Error as error:
            error.args = (with_known_options(str(error), self._keywords),)
            raise

    def __next__(self) -> Answer:
        while (line := self._next_line()) is not None:
            fields = json.loads(line) if '"error":' in line or '"passed_over":' in line else {}
            if "error" in fields and self._on_refusal == "raise":
                raise _refusal(fields)
            if "error" in fields:
                warn(str(_refusal(fields)))
            elif "passed_over" not in fields:
                return self._read(line)
        raise StopIteration

    def close(self) -> None:
        """Stops the work, and saves any checkpoint."""
        self._source.close()

    def __enter__(self) -> Sweep[Answer]:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
