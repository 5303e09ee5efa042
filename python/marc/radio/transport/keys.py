"""Key files. No message ever shows what is in one."""

import logging
import os
import re
import secrets
from pathlib import Path

from ...config.typed_text import decode_text
from ...errors import InputError
from ...output_files import naming, prepare_folder

_KEY_BYTES, _LONGEST_FILE = 32, 4096
_HEADING = "gr-marc key 1"
_KEY_FILE = re.compile(rf"{_HEADING}\s+([0-9a-f]{{{2 * _KEY_BYTES}}})", re.IGNORECASE)

log = logging.getLogger(__name__)


class Key:
    """It holds a key's `secret`, which its `repr` leaves out."""

    def __init__(self, secret: bytes) -> None:
        self.secret = secret


def write_new_key(path: Path) -> None:
    """Writes a new key to a new file that only its owner can read."""
    if os.path.lexists(path):
        raise InputError(f"{path} exists, and a key never replaces a file; allowed: a new name")
    prepare_folder(path.parent, "FILE")
    with (
        naming(path),
        open(path, "x", encoding="ascii", opener=lambda name, flags: os.open(name, flags, 0o600)) as file,
    ):
        file.write(f"{_HEADING}\n{secrets.token_hex(_KEY_BYTES)}\n")


def read_key(path: Path) -> Key:
    try:
        with path.open("rb") as file:
            text, mode = decode_text(file.read(_LONGEST_FILE)).strip(), os.fstat(file.fileno()).st_mode
    except OSError as error:  # the name may be a key that was typed in the file's place
        raise InputError(f"the key's file cannot be read: {error.strerror}; `marc key FILE` makes one") from None
    if (found := _KEY_FILE.fullmatch(text)) is None:
        raise InputError(f"{path} is no key of this gr-marc; allowed: an unchanged file of `marc key FILE`")
    if os.name == "posix" and mode & 0o077:
        log.warning("%s is open to other users of this computer; `chmod 600` closes it.", path)
    return Key(bytes.fromhex(found[1]))
