"""A second transmitter, written from docs/air-format.md alone. It gives that page's test vector, and our bursts."""

import hashlib
import itertools
import re

import numpy as np
import pytest
from gnuradio import marc
from support import ROOT

from gnuradio.marc.radio.mac.air_format import air_format
from gnuradio.marc.radio.transport.packets import Kind, Packet, PacketFormat

RUNS, CYCLE, DELAY = (0x123456, 0xABCDEF), 5, 4


def stream(label, size):
    return hashlib.shake_128(b"gr-marc " + label.encode()).digest(size)


def bits_of(number, width):
    return [int(digit) for digit in f"{number:0{width}b}"]


def bits(label, count):
    return bits_of(int.from_bytes(stream(label, count), "big"), 8 * count)[:count]


def xor(first, second):
    return [a ^ b for a, b in zip(first, second, strict=True)]


def random(label, n):
    keys = stream(label, 8 * n)
    return sorted(range(n), key=lambda position: keys[8 * position : 8 * position + 8])


def dealt(label, hands):
    listed = [[p for p in random(label, len(hands)) if hands[p] == hand] for hand in sorted(set(hands))]
    positions = [p for turn in itertools.zip_longest(*listed) for p in turn if p is not None]
    return sorted(range(len(hands)), key=positions.__getitem__)


def with_crc(message, width, polynomial):
    register = 2**width - 1
    for bit in message:
        register = (register << 1) % 2**width ^ polynomial * (register >> width - 1 ^ bit)
    return message + bits_of(register ^ 2**width - 1, width)


def encoded(message, feedback, *outputs):
    memory, codeword = feedback.bit_length() - 1, []
    past = [0] * memory
    for bit in message + [None] * memory:
        register = [0, *past]
        if bit is not None:
            register[0] = (bit + int(np.dot(register, bits_of(feedback, memory + 1)))) % 2
        codeword += [int(np.dot(register, bits_of(output, memory + 1))) % 2 for output in outputs]
        past = register[:-1]
    return codeword


def signs(values):
    return [2 * bit - 1 for bit in values]


def codeword(source, frame):
    packet = bytes([1, 0xAB, 0xCD, 0, 0, frame]) + f"source {source}".encode()
    payload = bits_of(int.from_bytes(packet, "big"), 8 * len(packet)) + [0] * (989 - 8 * len(packet))
    return encoded(with_crc(xor(payload, bits("scrambler", 989)), 32, 0x04C11DB7), 0o13, 0o13, 0o15)


def order_of(name):
    return dealt(f"{name} bits", [position % 2 for position in range(2048)])


def sent_bits(name, frame):
    if name == "relay":
        hands = (np.argsort(order_of(name)) % 2).tolist()
        word = xor(*(np.take(codeword(s, frame), dealt(f"source{s} at the relay", hands)).tolist() for s in (1, 2)))
    else:
        word = codeword(int(name[-1]), frame)
    return [word[i] for i in order_of(name)]


def header_bits(name):
    digest = int.from_bytes(hashlib.sha256(b"1,15/13 1021 32 16qam 1 5 2 0 log dealt").digest()[:2], "big")
    fields = (2, DELAY, *RUNS) if name == "relay" else (0, 0, RUNS[0], 0)
    values = zip((1, digest, *fields, CYCLE), (8, 16, 2, 6, 24, 24, 24), strict=True)
    return [bit for value, width in values for bit in bits_of(value, width)]


def header_codeword(name):
    word = encoded(
        with_crc(xor(header_bits(name), bits("header scrambler", 104)), 16, 0x1021), 0o20, 0o25, 0o27, 0o33, 0o37
    )
    return [word[i] for i in random("burst header", 496)]


def burst(name):
    header = np.reshape(signs(header_codeword(name)), (-1, 2)) @ [1, 1j] / 2**0.5
    frames = []
    for frame in range(4):
        s0, s1 = np.reshape(signs(sent_bits(name, frame)), (-1, 2)).T
        frames += [*signs(bits("pilots", 5)), *(s0 * (2 - s1)).reshape(-1, 2) @ [1, 1j] / 10**0.5]
    symbols, pilots = signs(bits("sync", 128)), signs(bits("burst pilots", 3000))
    for part, spacing in (header, 8), (frames, 16):
        for first in range(0, len(part), spacing):
            symbols += [pilots[len(symbols)], *part[first : first + spacing]]
    symbols = [*signs(bits("padding", 16)), *symbols, pilots[len(symbols)]]
    t = np.arange(-24, 25) / 4 + 1e-9
    pulse = (np.sin(np.pi * t * 0.65) + 1.4 * t * np.cos(np.pi * t * 1.35)) / (np.pi * t * (1 - (1.4 * t) ** 2))
    return np.convolve(np.kron(symbols, [1, 0, 0, 0]), 0.6 * pulse / np.linalg.norm(pulse))


def hexadecimal(values):
    return np.packbits(values).tobytes().hex()


def the_test_vector():
    def ends(values):
        return f"{hexadecimal(values[:64])} ... {hexadecimal(values[-32:])}"

    def listed(numbers):
        return ", ".join(map(str, numbers[:6]))

    def samples(name, first):
        return ", ".join(f"{value:.4f}" for value in burst(name)[first : first + 2])

    return [
        hexadecimal(bits("sync", 128)),
        listed(random("burst header", 496)),
        listed(order_of("source1")),
        hexadecimal(header_bits("source1")),
        ends(header_codeword("source1")),
        hexadecimal(codeword(1, 0)[2 * 989 : 2 * 1021 : 2]),
        ends(codeword(1, 0)),
        ends(sent_bits("source1", 0)),
        *(samples("source1", first) for first in (88, 2000, 10_500)),
        hexadecimal(header_bits("relay")),
        ends(sent_bits("relay", 0)),
        samples("relay", 2000),
    ]


def test_the_pages_test_vector_follows_from_its_text():
    section = (ROOT / "docs/air-format.md").read_text().partition("## Test vector")[2]
    assert re.findall(r"`([^`]+)` \|$", section, re.MULTILINE) == the_test_vector()


@pytest.mark.parametrize("name", ["source1", "relay"])
def test_our_bursts_are_those_of_the_text(name):
    link = air_format(marc.load_scenario())
    scheme, pack = link.scheme, PacketFormat(link.scheme.settings).pack
    sent = [
        scheme.source(s, pack([Packet(Kind.FILE, 0xABCD, n, b"source %d" % (s + 1)) for n in range(4)])) for s in (0, 1)
    ]
    header, symbols = link.header(0, (RUNS[0], 0), CYCLE), sent[0].symbols
    if name == "relay":
        heard = [marc.Reception(frames, np.full(4, 0.01), np.ones(frames.shape), side) for frames, side in sent]
        header, symbols = link.header(2, RUNS, CYCLE, DELAY), scheme.relay(0, heard).symbols
    np.testing.assert_allclose(link.waveform.modulate(header, symbols), burst(name), atol=1e-6)
