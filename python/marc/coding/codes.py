"""Channel codes by name."""

import contextlib
import logging
import math
import numbers
import re
from collections.abc import Hashable, Mapping
from fractions import Fraction
from functools import lru_cache
from typing import Any

from ..config import registry
from ..config.own_keys import configured
from ..config.typed_text import typewritten
from ..errors import InputError
from . import turbo, uncoded  # noqa: F401  (they register themselves)
from .code import Code
from .convolutional import ConvolutionalCode
from .ldpc.alist import AlistCode, path_and_digest, pinned
from .ldpc.code import NrLdpcCode
from .puncturing import punctured

_LARGEST_DENOMINATOR = 2048


def split_code(text: str) -> tuple[str, str]:
    """Splits a code's text into its registered name and its argument. Polynomials alone mean a convolutional code."""
    name, _, argument = text.partition(":")
    return (name.strip().lower(), argument) if name.strip()[:1].isalpha() else ("convolutional", text)


def parse_code(text: str, rate: str | None = None, keys: Mapping[str, Any] | None = None) -> Code:
    """Makes the code of a text: "1,15/13", "23,35", "turbo:1,15/13" (rate 1/3) or "turbo-half:1,15/13" (rate 1/2).

    A `rate`, as `rate_text` gives it, takes the place of the code's own. `keys` has those that a plug-in declares.
    """
    name, argument = split_code(text)
    try:
        kind = registry.find("code", name)
    except InputError as error:
        raise InputError(f'{error}, or octal polynomials such as "23,35"') from None
    code = _parsed(configured(kind, keys or {}), pinned(argument) if kind is AlistCode else argument)
    return code if rate is None or float(Fraction(rate)) == code.rate else _at_rate(code, rate)


def code_text(value: object) -> str:
    """Checks a code as it was typed, and gives it in the one spelling by which results are stored."""
    if isinstance(value, list | tuple) and all(isinstance(term, str) for term in value):
        value = ",".join(value)
    if not isinstance(value, str):
        raise InputError('write a code as a string of octal polynomials, such as "23,35"')
    name, argument = split_code(value)
    if name == "alist":
        text = f"alist:{pinned(argument)}"
    elif name in registry.names("code") and not registry.is_shipped(registry.find("code", name)):
        text = f"{name}:{argument.strip()}".removesuffix(":")  # only its own `parse` knows what may be tidied
    else:
        text = re.sub(r"\s*([,/:])\s*", r"\1", value.strip().lower())
        text = re.sub(r"(?:^|(?<=[,/:]))0+(?=\d)", "", text).removeprefix("convolutional:")
    parse_code(text)
    return text


def portable_text(text: str) -> str:
    """Names a code in the same way on every computer: a matrix by its digest, wherever its file lies."""
    name, argument = split_code(text)
    return f"alist:{path_and_digest(argument)[1]}" if name == "alist" else text


def rate_text(given: object) -> str:
    """Writes a code's rate as a reduced fraction, from "2/3", 0.75 or the like."""
    return fraction_text(given, "a rate", Fraction(1, _LARGEST_DENOMINATOR), 1)


def fraction_text(given: object, what: str, least: Fraction, most: int) -> str:
    """Checks a number that was typed as a fraction or with a decimal point, and writes it as a reduced fraction."""
    try:
        if isinstance(given, bool):
            raise ValueError
        text = typewritten(str(given)).replace(" ", "")
        above, slash, below = text.partition("/")  # 5G writes one of its rates as 682.5/1024
        is_plain = len(text) < 30 and "e" not in text.lower()
        exact = Fraction(above) / (int(below) if slash else 1) if is_plain else Fraction(0)
    except (ValueError, ZeroDivisionError):
        exact = Fraction(0)
    number = exact.limit_denominator(_LARGEST_DENOMINATOR)
    if not least <= number <= most or abs(number - exact) > 1e-9:
        raise InputError(
            f"{what} is a fraction from {least} to {most}, such as 2/3, with a denominator up to {_LARGEST_DENOMINATOR}"
        )
    return str(number)


@lru_cache(maxsize=64)
def _at_rate(code: Code, rate: str) -> Code:
    try:
        return code.at_rate(Fraction(rate)) if isinstance(code, NrLdpcCode) else punctured(code, Fraction(rate))
    except InputError as error:
        raise InputError(f"code_rate: {rate}: {error}") from None


@lru_cache(maxsize=64)
def _parsed(kind: type[Code], argument: str) -> Code:
    code = kind.parse(argument)
    if not isinstance(code, Hashable):
        raise InputError(f"the code {kind.__name__} cannot be hashed; allowed: a plain class, or a frozen dataclass")
    if not (isinstance(code.rate, numbers.Real) and 0 < float(code.rate) <= 1):
        raise InputError(f"{registry.culprit(code, 'rate')} is {code.rate!r}; allowed: above 0, and up to 1")
    return code


@lru_cache(maxsize=64)  # so that the warning is given once
def true_rate(code: Code, info_bits: int) -> float:
    """Gives the rate that turns Eb/N0 into Es/N0. It is the stated one, unless a user's code sends other lengths.

    A tail does not count against the stated rate. It is told by not growing with the frame.
    """
    if registry.is_shipped(type(code)):
        return code.rate
    length = code.length(info_bits)
    lengths = [length]
    with contextlib.suppress(Exception):  # a code may know only one length of frame
        lengths.append(code.length(2 * info_bits) - length)
    if any(math.isclose(code.rate * own, info_bits, rel_tol=0.01) for own in lengths):
        return code.rate
    message = "%s is %.3g, but %d bits become %d. Eb/N0 goes by what is sent."
    logging.getLogger(__name__).warning(message, registry.culprit(code, "rate"), code.rate, info_bits, length)
    return info_bits / length


def forget_codes() -> None:
    """Makes each code anew when it is next used, so that a user's own reads its data again."""
    _parsed.cache_clear()
    _at_rate.cache_clear()


def parse_convolutional(text: str) -> ConvolutionalCode:
    code = parse_code(text)
    if not isinstance(code, ConvolutionalCode):
        raise InputError('this needs a convolutional code, such as "1,15/13" or "23,35"')
    return code
