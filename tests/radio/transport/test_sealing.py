import hashlib
import hmac
import os
import stat
from collections import Counter

import pytest
from cryptography.hazmat.primitives.ciphers.aead import ChaCha20Poly1305
from hypothesis import given
from hypothesis import strategies as st

from gnuradio.marc import InputError
from gnuradio.marc.radio.transport.keys import Key, read_key, write_new_key
from gnuradio.marc.radio.transport.packets import Kind, Packet
from gnuradio.marc.radio.transport.sealing import Opener, Sealer

KEY, WAY, PACKET = Key(bytes(range(32))), "source1 to destination", Packet(Kind.IP, 1, 2, b"secret text")


def test_a_packet_opens_as_the_air_format_says():
    raw = Sealer(KEY, WAY).seal(PACKET).encode()
    extracted = hmac.digest(raw[6:14], KEY.secret, hashlib.sha256)  # RFC 5869, by hand
    key = hmac.digest(extracted, b"gr-marc 1 source1 to destination\x01", hashlib.sha256)
    assert raw[:6] == bytes([8, 0, 0, 0, 0, 1]) and b"secret" not in raw
    assert ChaCha20Poly1305(key).decrypt(bytes(7) + raw[1:6], raw[14:], None) == b"\x09\0\1\0\0\2secret text"


def test_every_altered_bit_another_key_and_the_other_direction_are_dropped():
    counts, raw = Counter(), Sealer(KEY, WAY).seal(PACKET).encode()
    opener = Opener(KEY, WAY, counts, None)
    for bit in range(8 * len(raw)):
        assert opener.open(Packet.decode((int.from_bytes(raw, "big") ^ 1 << bit).to_bytes(len(raw), "big"))) is None
    assert opener.open(Sealer(Key(bytes(32)), WAY).seal(PACKET)) is None
    assert opener.open(Sealer(KEY, "destination to source1").seal(PACKET)) is None
    assert opener.open(Packet.decode(raw)) == PACKET
    assert counts == {"forged": 8 * len(raw) - 8 + 2, "unsealed": 8}


def test_a_replay_is_dropped_after_either_end_restarts(tmp_path):
    counts, old, new = Counter(), Sealer(KEY, WAY), Sealer(KEY, WAY)
    first, second, third = old.seal(PACKET), old.seal(PACKET), new.seal(PACKET)
    assert first.data[8:] != third.data[8:], "one nonce and one key gave both"
    opener = Opener(KEY, WAY, counts, tmp_path)
    assert [opener.open(own) for own in (first, first, third, first)] == [PACKET, None, PACKET, None]
    opener = Opener(KEY, WAY, counts, tmp_path)
    assert [opener.open(own) for own in (first, third, second)] == [None, None, PACKET]
    assert counts == {"replayed": 4}


@given(st.binary(max_size=80))
def test_no_bytes_open_or_leave_a_trace(raw):
    opener = Opener(KEY, WAY, Counter(), None)
    assert opener.open(Packet.decode(b"\x08" + raw)) is None and not opener._sessions


def test_a_key_is_private_new_and_never_replaced(tmp_path):
    for name in "ab":
        write_new_key(tmp_path / name)
    with pytest.raises(InputError, match="never replaces"):
        write_new_key(tmp_path / "a")
    assert len({read_key(tmp_path / name).secret for name in "ab"}) == 2
    assert os.name != "posix" or stat.S_IMODE((tmp_path / "a").stat().st_mode) == 0o600


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_key_survives_an_editor_and_no_error_shows_it(encoding, tmp_path):
    (path := tmp_path / "key").write_bytes(f"gr-marc key 1\r\n{KEY.secret.hex().upper()} \r\n\r\n".encode(encoding))
    assert read_key(path).secret == KEY.secret
    path.write_text(f"gr-marc key 1\n{KEY.secret.hex()[:-1]}")
    for wrong in path, tmp_path / KEY.secret.hex():
        with pytest.raises(InputError) as error:
            read_key(wrong)
        assert "0a0b0c" not in str(error.value)
