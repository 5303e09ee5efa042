"""Channel codes by name."""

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
    return kind.parse(argument)


def parse_convolutional(text: str) -> ConvolutionalCode:
    code = parse_code(text)
    if not isinstance(code, ConvolutionalCode):
        raise InputError('this needs a convolutional code, such as "1,15/13" or "23,35"')
    return code
