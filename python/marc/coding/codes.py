"""Channel codes by name."""

import logging
import numbers
from functools import lru_cache

from ..config import registry
from ..errors import InputError
from . import turbo  # noqa: F401  (registers itself)
from .code import Code
from .convolutional import ConvolutionalCode


def split_code(text: str) -> tuple[str, str]:
    """A code's registered name and its argument. Polynomials alone stand for a convolutional code."""
    name, _, argument = text.partition(":")
    return (name.strip().lower(), argument) if name.strip()[:1].isalpha() else ("convolutional", text)


def parse_code(text: str) -> Code:
    """Reads "1,15/13" or "23,35"; "turbo:1,15/13" has rate 1/3 and "turbo-half:1,15/13" rate 1/2."""
    name, argument = split_code(text)
    try:
        kind = registry.find("code", name)
    except InputError as error:
        raise InputError(f'{error}, or octal polynomials such as "23,35"') from None
    return _parsed(kind, argument)


@lru_cache(maxsize=64)
def _parsed(kind: type[Code], argument: str) -> Code:
    code = kind.parse(argument)
    if not (isinstance(code.rate, numbers.Real) and 0 < float(code.rate) <= 1):
        raise InputError(f"{registry.culprit(code, 'rate')} is {code.rate!r}; allowed: above 0, and up to 1")
    return code


@lru_cache(maxsize=64)  # so that it is said once
def warn_of_a_doubtful_rate(code: Code, info_bits: int) -> None:
    """A tail may make the true rate somewhat lower. Any more would shift the curve along Eb/N0."""
    length = code.length(info_bits)
    if not 0.99 <= code.rate * length / info_bits <= 1.2:
        message = "%s is %.3g, but %d bits become %d. Eb/N0 goes by the stated rate."
        logging.getLogger(__name__).warning(message, registry.culprit(code, "rate"), code.rate, info_bits, length)


def parse_convolutional(text: str) -> ConvolutionalCode:
    code = parse_code(text)
    if not isinstance(code, ConvolutionalCode):
        raise InputError('this needs a convolutional code, such as "1,15/13" or "23,35"')
    return code
