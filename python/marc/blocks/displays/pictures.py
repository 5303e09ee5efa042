"""Pictures: how one is read from a file, and how it travels in frames."""

from pathlib import Path

import numpy as np
from PIL import Image, ImageOps

from ...arrays import Array, Bits
from ...errors import InputError
from ...sequences import random_bits

HEIGHT, WIDTH = 150, 200
_COLOUR_BITS = 4  # for each of red, green and blue
_BITS = HEIGHT * WIDTH * 3 * _COLOUR_BITS


def read_picture(path: Path) -> Array:
    """Reads a picture as RGB bytes: upright, on white where it is clear, and with its middle cut to the usual size."""
    try:
        with Image.open(path.expanduser()) as stored:
            image = ImageOps.exif_transpose(stored) or stored
            if image.mode.startswith("I"):  # 16 bits of grey, which Pillow would clip
                image = Image.fromarray((np.asarray(image) >> 8).astype(np.uint8))
            fitted = ImageOps.fit(image.convert("RGBA"), (WIDTH, HEIGHT))
    except (OSError, SyntaxError, ValueError, Image.DecompressionBombError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"the picture {path} cannot be read ({cause}); allowed: PNG, JPEG and the like") from None
    return np.asarray(Image.alpha_composite(Image.new("RGBA", fitted.size, "white"), fitted))[..., :3]


class PictureFormat:
    """Each frame carries the next stretch of its source's picture, round and round, with no header.

    The cycle's number says where a stretch belongs, so a wrong bit spoils one pixel and nothing else.
    """

    def __init__(self, payload_bits: int) -> None:
        self.frames = -(-_BITS // payload_bits)
        # Plain colours would otherwise send the same few symbols all the time.
        self._scrambler = random_bits("picture", self.frames * payload_bits).reshape(self.frames, payload_bits)

    def places(self, cycles: range) -> Array:
        return np.asarray(np.array(cycles) % self.frames)

    def payloads(self, picture: Array) -> Bits:
        """Turns a picture's RGB bytes into payloads of shape (frames, bits)."""
        bits = np.unpackbits(picture[..., None], axis=-1, count=_COLOUR_BITS).ravel()
        return np.asarray(np.pad(bits, (0, self._scrambler.size - _BITS)).reshape(self.frames, -1) ^ self._scrambler)

    def picture(self, payloads: Bits) -> Array:
        """Rebuilds a picture from such payloads."""
        bits = (payloads ^ self._scrambler).ravel()[:_BITS].reshape(-1, _COLOUR_BITS)
        levels = np.packbits(bits, axis=1).reshape(HEIGHT, WIDTH, 3)
        return np.asarray(levels | levels >> _COLOUR_BITS)
