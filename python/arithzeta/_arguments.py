"""From a scheme and keywords to the arguments of the command line."""

import os
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from ._from_sage import number_field_text, read_sage
from ._from_sympy import read_sympy
from ._numbers import integer_text, rational_text
from ._system import System, checked_name, polynomial_text
from .errors import InputError

# The options that have one letter.
SHORT = {"p", "q", "r"}


def package_of(item: object) -> str | None:
    """Whether an object is one of Sage or of SymPy, or of a class that is derived from theirs."""
    packages = {kind.__module__.partition(".")[0] for kind in type(item).__mro__}
    return next((name for name in ("sage", "sympy") if name in packages), None)


def _coefficient_text(value: object) -> str:
    """A fraction, or as text a polynomial in the generator of the field."""
    if not isinstance(value, str):
        return rational_text(value)
    if not re.fullmatch(r"[\w */^+-]+", value):
        raise InputError(f"the coefficient {value!r} is not an expanded polynomial in the generator of the field")
    return value


def _of_dictionaries(items: Sequence[Mapping[Any, Any]], variables: str | None) -> System:
    """The coordinates are x, y, z and w, or x0, x1, … if there are more, unless they are named."""
    equations = [
        [(tuple(key) if isinstance(key, Iterable) else (key,), value) for key, value in item.items()] for item in items
    ]
    if variables is None:
        count = max((len(exponents) for terms in equations for exponents, _ in terms), default=0)
        variables = ",".join("xyzw"[:count] if count <= 4 else [f"x{i}" for i in range(count)])
    names = [checked_name(name) for name in variables.replace(";", " ").replace(",", " ").split()]
    texts = [polynomial_text([(u, _coefficient_text(c)) for u, c in terms], names) for terms in equations]
    return System(texts, variables)


def read_system(scheme: object, variables: str | None, modulus: str | None) -> System:
    """One equation or a list of them, all of one kind, or a scheme."""
    if scheme is None:
        return System()
    items: list[Any] = list(scheme) if isinstance(scheme, list | tuple) else [scheme]
    if all(isinstance(item, str) for item in items):
        return System(items)
    if all(isinstance(item, Mapping) for item in items):
        return _of_dictionaries(items, variables)
    if all(package_of(item) == "sympy" for item in items):
        return read_sympy(items, modulus)
    if all(package_of(item) == "sage" for item in items):
        return read_sage(items, modulus)
    raise InputError(
        "equations are text, dictionaries of exponents, or objects of SymPy or Sage, all of one kind; "
        "curve= takes a list of coefficients"
    )


def is_list(value: object) -> bool:
    """Whether it is a list, a tuple, an array of NumPy or a vector of Sage."""
    if isinstance(value, list | tuple):
        return True
    return getattr(value, "ndim", 0) > 0 or getattr(value, "is_vector", bool)() is True


def list_text(value: Any) -> str:
    """Nested lists, as `--curve` reads them."""
    if is_list(value):
        return "[" + ",".join(map(list_text, value)) + "]"
    if hasattr(value, "as_expr"):
        value = value.as_expr()
    try:
        return (
            rational_text(value)
            if hasattr(value, "__index__") and hasattr(value, "denominator")
            else integer_text(value)
        )
    except InputError:
        return str(value).replace("**", "^")


def _modulus_text(value: Any) -> str:
    """A polynomial, or the list of its coefficients from the constant term up, which is a polynomial in g."""
    if is_list(value):
        return polynomial_text([((power,), rational_text(c)) for power, c in enumerate(value)], ["g"])
    return list_text(value)


def _number_field_text(value: Any) -> str:
    """A polynomial or its coefficients, as for a modulus, or a number field of Sage."""
    if hasattr(value, "defining_polynomial"):
        return number_field_text(value, checked_name(value.variable_name()))
    return _modulus_text(value)


def _variables_text(value: Any) -> str:
    """A list of names, or one such list for each factor of a product."""
    if isinstance(value, str):
        return value
    if all(isinstance(item, list | tuple) for item in value):
        return ";".join(map(_variables_text, value))
    return ",".join(checked_name(str(item)) for item in value)


def _primes_text(value: Any) -> str:
    """A bound, a pair of bounds or a range."""
    if isinstance(value, range):
        if value.step != 1:
            raise InputError("a range of primes must have the step 1")
        value = (value.start, value.stop)
    if isinstance(value, tuple) and len(value) == 2:
        return "..".join(map(_number_text, value))
    if isinstance(value, str):
        return value
    if isinstance(value, Iterable):
        raise InputError("primes is a bound, a range or a pair (A, B); for a list, call zeta at each prime")
    return ".." + _number_text(value)


def _number_text(value: Any) -> str:
    """A float that is whole, such as 1e6, counts as an integer."""
    if isinstance(value, str):
        return value
    if hasattr(value, "__index__") and "real" not in type(value).__name__.lower():
        return integer_text(value)
    try:
        number = float(value)
    except (TypeError, ValueError):
        raise InputError(f"{value!r} is not a number") from None
    return str(int(number)) if number.is_integer() and abs(number) <= 2**53 else repr(number)


def _parameter_value(value: Any) -> str:
    if not isinstance(value, range):
        return list_text(value)
    return f"{value.start}..{value.stop}" if value.step == 1 else ",".join(map(str, value))


def _parameter_texts(parameter: Any) -> list[str]:
    """A name or text such as "t=0..10", a list of those, or a mapping from each name to its values or to None."""
    if not isinstance(parameter, Mapping):
        return list(map(str, parameter if isinstance(parameter, list | tuple) else [parameter]))
    texts = []
    for name, values in parameter.items():
        is_several = isinstance(values, list | tuple | set | Iterator) or getattr(values, "ndim", 0) > 0
        listed = ",".join(map(_parameter_value, values if is_several else [values]))
        texts.append(str(name) if values is None else f"{name}={listed}")
    return texts


def _value_text(name: str, value: Any) -> str:
    match name:
        case "vars":
            return _variables_text(value)
        case "primes":
            return _primes_text(value)
        case "modulus":
            return _modulus_text(value)
        case "field":
            return _number_field_text(value)
        case "curve" | "weights" | "lpoly":
            return list_text(value)
        case "shard" if isinstance(value, tuple):
            return "/".join(map(integer_text, value))
        case "file" | "checkpoint" | "batch":
            return os.fsdecode(value)
        case "time_limit" | "time_limit_each" if value == float("inf"):
            return "none"
    return _number_text(value)


def add_field(system: System, texts: dict[str, str], is_global: bool) -> None:
    """An object over a finite field supplies that field. `q` may name an extension of a prime field."""
    if system.number_field:
        if "field" in texts:
            raise InputError("these equations bring their own number field")
        texts["field"] = system.number_field
    if system.p is None:
        return
    name = f"F_{system.p}" if system.degree == 1 else f"F_({system.p}^{system.degree})"
    if is_global or "primes" in texts or "field" in texts:
        raise InputError(f"these equations are over {name}, and this needs them over the integers or the rationals")
    base, _, exponent = texts.get("q", texts.get("p", f"{system.p}^{system.degree}")).replace("**", "^").partition("^")
    order = int(base) if base.strip().isdecimal() and len(base) < 4000 else 0
    powers = 0
    while order > 0 and order % system.p == 0:
        order, powers = order // system.p, powers + 1
    degree = powers * int(exponent) if exponent.strip().isdecimal() else powers
    if order != 1 or degree % system.degree != 0 or system.modulus and degree != system.degree:
        raise InputError(f"these equations are over {name}, and p or q names another field")
    if system.modulus and "modulus" in texts:
        raise InputError("these equations bring the modulus of their field")
    if "p" not in texts and "q" not in texts:
        texts.update({"p": str(system.p)} if system.degree == 1 else {"q": f"{system.p}^{system.degree}"})
    if system.modulus:
        texts["modulus"] = system.modulus


def _add_space(system: System, texts: dict[str, str]) -> None:
    """A scheme fixes its space. A polynomial only suggests its variables."""
    for name, own in [("vars", system.variables), ("ambient", system.ambient), ("weights", system.weights)]:
        if own is not None and texts.setdefault(name, own) != own and system.ambient in ("affine", "projective"):
            raise InputError(f"this scheme has {name}={own!r}, and the call gives another")


def option_texts(options: Mapping[str, Any]) -> dict[str, str]:
    """The text of each option that has one value."""
    texts = {}
    for name, value in options.items():
        try:
            if value is not None and not isinstance(value, bool) and name != "parameter":
                texts[name] = _value_text(name, value)
        except TypeError:
            raise InputError(f"{name} cannot be {value!r}") from None
    return texts


def arguments(
    scheme: object,
    options: Mapping[str, Any],
    only_smooth_model: bool = False,
    is_global: bool = False,
    as_lift: bool = False,
) -> list[str]:
    """The arguments that follow the name of a command. An option that is None or False is left out."""
    texts = option_texts(options)
    system = read_system(scheme, texts.get("vars"), texts.get("modulus", texts.get("field")))
    system = system.affine_part if only_smooth_model and system.affine_part else system
    system = system.lift if as_lift and system.lift else system
    add_field(system, texts, only_smooth_model or is_global)
    _add_space(system, texts)
    flags = [_option(name) for name, value in options.items() if value is True]
    if options.get("parameter") is not None:
        flags += [f"--parameter={text}" for text in _parameter_texts(options["parameter"])]
    return [*flags, *(f"{_option(name)}={text}" for name, text in texts.items()), "--json", "--", *system.equations]


def _option(name: str) -> str:
    return f"-{name}" if name in SHORT else "--" + name.replace("_", "-")
