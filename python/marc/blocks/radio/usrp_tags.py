"""The tags and messages of GNU Radio's USRP blocks. Device time is kept as a whole number of samples."""

from fractions import Fraction
from typing import Any

import pmt

from ..frames.tags import read_tags

LENGTH_TAG = "burst_len"
RX_TIME, RX_RATE, RX_FREQ, TX_TIME, TX_SOB, TX_EOB, LENGTH, ASYNC_MSGS = map(
    pmt.intern, ("rx_time", "rx_rate", "rx_freq", "tx_time", "tx_sob", "tx_eob", LENGTH_TAG, "async_msgs")
)
RX_SLIP = pmt.intern("rx_slip")  # this and the next two are gr-marc's own: the samples before were miscounted
RX_RESTART = pmt.intern("rx_restart")  # the samples from here on are of a radio that has started anew
RX_CLIPPED = pmt.intern("rx_clipped")  # the converter has clipped, which a filter has since hidden
_EVENT_CODE, _TIME_SPEC = map(pmt.intern, ("event_code", "time_spec"))


def _seconds(samples: int, rate: float) -> tuple[Any, Any]:
    whole, fraction = divmod(samples / Fraction(rate), 1)
    return pmt.from_uint64(int(whole)), pmt.from_double(float(fraction))


def _samples(whole: Any, fraction: Any, rate: float) -> int:
    return round((int(pmt.to_python(whole)) + Fraction(pmt.to_double(fraction))) * Fraction(rate))


def time_tag(samples: int, rate: float) -> Any:
    return pmt.make_tuple(*_seconds(samples, rate))


def tagged_time(value: Any, rate: float) -> int:
    return _samples(pmt.tuple_ref(value, 0), pmt.tuple_ref(value, 1), rate)


def leading_tags(block: Any, count: int) -> tuple[int, dict[str, Any]]:
    """Gives how many of a block's next `count` samples come before a radio's next tag, and the tags on the first."""
    keys = RX_TIME, RX_RATE, RX_FREQ, RX_SLIP, RX_RESTART, RX_CLIPPED
    found = [tag for tag in read_tags(block, 0, count) if any(pmt.eq(tag.key, key) for key in keys)]
    values = {str(tag.key): tag.value for tag in found if not tag.offset}
    return min([count, *(tag.offset for tag in found if tag.offset)]), values


def async_message(event: str, samples: int, rate: float) -> Any:
    fields = pmt.dict_add(pmt.make_dict(), _EVENT_CODE, pmt.list1(pmt.intern(event)))
    fields = pmt.dict_add(fields, _TIME_SPEC, pmt.cons(*_seconds(samples, rate)))
    return pmt.cons(pmt.intern("uhd_async_msg"), pmt.dict_add(fields, pmt.intern("channel"), pmt.from_uint64(0)))


def async_time(message: Any, rate: float) -> int | None:
    when = pmt.dict_ref(pmt.cdr(message), _TIME_SPEC, pmt.PMT_NIL)
    return _samples(pmt.car(when), pmt.cdr(when), rate) if pmt.is_pair(when) else None


def async_events(message: Any) -> list[str]:
    """Lists the events in a USRP sink's message, such as "underflow". Any other message has none."""
    try:
        codes = pmt.dict_ref(pmt.cdr(message), _EVENT_CODE, pmt.PMT_NIL)
        return [pmt.symbol_to_string(pmt.nth(i, codes)) for i in range(pmt.length(codes))]
    except (RuntimeError, TypeError, ValueError):
        return []
