"""Shows a function's keywords to `help` and `inspect`, and keeps its messages to the options that it has."""

import functools
import inspect
import re
import typing
from collections.abc import Callable, Collection
from typing import Any, TypeVar

from .errors import Error

Function = TypeVar("Function", bound=Callable[..., Any])

# What the command's hints say, and the same for a function that lacks some of those options.
REWORDINGS = {
    "--file, --curve or --curves": "--file or --curve",
    "-p P, -q Q or --primes A..B": "-p P or -q Q",
    "; --curves reads a table of curves": "",
}


def with_known_options(message: str, keywords: Collection[str]) -> str:
    """A message without the hints that name an option which is not among some keywords."""
    message = re.sub(r"--euler-factor (\d+)=POLYNOMIAL", r"euler_factors={\1: POLYNOMIAL}", message)

    def is_known(line: str) -> bool:
        options = re.findall(r"(?<![\w-])--([a-z][a-z-]+)", line)
        return "= help:" not in line or all(option.replace("-", "_") in keywords for option in options)

    def reworded(line: str) -> str:
        return (
            line
            if is_known(line)
            else functools.reduce(lambda text, pair: text.replace(*pair), REWORDINGS.items(), line)
        )

    return "\n".join(filter(is_known, map(reworded, message.splitlines()))).rstrip(" |\n")


def with_keywords(options: Any) -> Callable[[Function], Function]:
    """Makes the keys of a `TypedDict` the keywords of a function that takes `**options`, and refuses any other."""

    def decorate(function: Function) -> Function:
        signature, hints = inspect.signature(function), typing.get_type_hints(options)
        own = [parameter for parameter in signature.parameters.values() if parameter.kind != parameter.VAR_KEYWORD]
        more = [
            inspect.Parameter(
                name, inspect.Parameter.KEYWORD_ONLY, default=False if hint is bool else None, annotation=hint
            )
            for name, hint in hints.items()
        ]
        keywords = {parameter.name for parameter in own + more}

        @functools.wraps(function)
        def checked(*arguments: Any, **given: Any) -> Any:
            for name in given.keys() - keywords:
                raise TypeError(f"{function.__name__}() got an unexpected keyword argument {name!r}")
            try:
                return function(*arguments, **given)
            except Error as error:
                error.args = (with_known_options(str(error), keywords),)
                raise

        annotations = {name: hint for name, hint in function.__annotations__.items() if name != "options"}
        checked.__annotations__ = annotations | hints
        checked.__dict__["__signature__"] = signature.replace(parameters=own + more)
        return typing.cast(Function, checked)

    return decorate
