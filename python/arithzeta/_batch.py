"""From the schemes of a batch to the lines that the command reads, a few at a time."""

import itertools
import json
import os
import time
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from ._arguments import add_field, is_list, list_text, option_texts, package_of, read_system
from .errors import InputError

# A part of the input has at most this many lines, and no more are waited for after this long.
MOST_LINES = 1024
PART_SECONDS = 0.05
# The options that a scheme's own field may supply.
FIELD_OPTIONS = ("p", "q", "modulus", "field")


def _is_numbers(value: Any) -> bool:
    """Whether it is a list of coefficients, or a list of such lists."""
    if is_list(value):
        return all(map(_is_numbers, value))
    if package_of(value) == "sympy":
        return bool(value.is_Rational)
    return hasattr(value, "__index__") or hasattr(value, "denominator") and not hasattr(value, "variables")


def _fields(scheme: object, texts: Mapping[str, str]) -> dict[str, Any]:
    """A scheme in the fields of a line of JSON."""
    if is_list(scheme) and _is_numbers(scheme):
        return {"coefficients": list_text(scheme)}
    system = read_system(scheme, texts.get("vars"), texts.get("modulus", texts.get("field")))
    if system.p is not None:
        add_field(system, {name: text for name, text in texts.items() if name != "modulus"}, False)
    # A scheme fixes its space. A polynomial only suggests its variables.
    is_overruled = "vars" in texts and system.ambient not in ("affine", "projective")
    factors = [] if is_overruled or not system.variables else system.variables.split(";")
    names = [factor.replace(",", " ").split() for factor in factors]
    return {
        "equations": system.equations,
        "variables": sum(names, []) or None,
        "blocks": list(map(len, names)) if len(names) > 1 else None,
        "ambient": system.ambient,
        "weights": list(map(int, system.weights.split(","))) if system.weights else None,
        "modulus": system.modulus,
        "field": system.number_field,
    }


def _line(label: object, scheme: object, texts: Mapping[str, str]) -> str:
    """One line for each scheme, even for one that is at fault, so that lines and schemes have the same numbers."""
    if label is None and isinstance(scheme, str) and scheme.strip()[:1] not in "#/\\" and scheme.strip().isprintable():
        return scheme.strip()
    try:
        fields = _fields(scheme, texts)
    except InputError as error:
        fields = {"error": str(error)}
    return json.dumps({"label": None if label is None else str(label), **fields})


def _parts(lines: Iterator[str]) -> Iterator[str]:
    """The lines in groups that grow, so that the first result comes early and few schemes are taken in vain."""
    for number in itertools.count():
        part, end = [], time.monotonic() + PART_SECONDS
        for line in itertools.islice(lines, min(2 ** min(number, 20), MOST_LINES)):
            part.append(line + "\n")
            if time.monotonic() > end:
                break
        if not part:
            return
        yield "".join(part)


def batch_input(options: Mapping[str, Any]) -> tuple[dict[str, Any], Iterator[str] | str]:
    """The options with a file in the place of any `batch`, and the standard input.

    If they name no field, the first scheme may bring one.
    """
    batch = options.get("batch")
    if batch is None or isinstance(batch, str | os.PathLike):
        return dict(options), ""
    if not isinstance(batch, Iterable):
        raise InputError("batch is the path of a file, or an iterable of schemes, or a mapping from labels to schemes")
    pairs = iter(batch.items()) if isinstance(batch, Mapping) else zip(itertools.repeat(None), batch)
    own = {**options, "batch": "-"}
    texts = option_texts(own)
    first = list(itertools.islice(pairs, 1))
    for _, scheme in first:
        equation = scheme[0] if isinstance(scheme, list | tuple) and scheme else scheme
        if package_of(equation) == "sage" and not _is_numbers(scheme):
            supplied = {name: text for name, text in texts.items() if name != "field"}
            system = read_system(scheme, texts.get("vars"), texts.get("modulus"))
            # The later schemes may use the generator of its field.
            if not any(name in texts for name in FIELD_OPTIONS):
                system.modulus = system.field_modulus
            add_field(system, supplied, False)
            texts = {**supplied, **texts}
            own.update({name: texts[name] for name in FIELD_OPTIONS if name in texts})
    return own, _parts(_line(label, scheme, texts) for label, scheme in itertools.chain(first, pairs))
