"""The bench check of one radio."""

from collections.abc import Iterator
from typing import Any

from ...blocks.radio.devices.device import KEEPS_NO_TIME, Device, open_chains
from ...blocks.radio.drivers.chain import DRIVER_ERRORS, RfChain, Span, in_db, in_samples, in_words
from ...blocks.radio.drivers.traits import Driver, arguments_in
from ...blocks.radio.trial import Listening, try_listening, try_transmitting
from ...config.typed_text import with_prefix
from ...errors import InputError, RadioError
from ...radio.waveforms.header import MAX_DELAY
from ...radio.waveforms.waveform import SAMPLES_PER_SYMBOL
from ...schemes.scenario import Scenario
from .drivers import needs_of
from .finding import Finding

_LISTENING_FREQUENCY = 915e6
_LISTENING_GAIN = 30
_MOST_LOAD = 0.8
_DEAD_DBFS, _QUIET_DBFS, _LOUD_DBFS = -150, -50, -20


def check_radio(
    driver: Driver, address: str, scenario: Scenario, seconds: float, settings: dict[str, Any]
) -> Iterator[Finding]:
    """Opens a radio with these `settings` of a `Device`, and yields findings. It transmits only with a `tx_gain`."""
    arguments_in(address)
    try:
        (receiver,) = open_chains(driver, address, [0], transmits=False)
    except InputError as error:
        needs = [need._replace(status="problem") if need.mend else need for need in needs_of(driver, address)]
        yield Finding("radio", "problem", str(error), "check its power, cable and address")
        yield from needs
        return
    yield from (need for need in needs_of(driver, address) if need.check != "Soapy module" or not need.mend)
    yield Finding("radio", "ok", receiver.model())
    yield _ranges(receiver)
    yield (transmitter := _transmitter(driver, address, receiver, is_needed="tx_gain" in settings))
    if transmitter.status == "problem" and "tx_gain" in settings:
        return
    yield Finding("clocks", "ok", ", ".join(receiver.clocks()) or "its own alone")
    usual: dict[str, Any] = {
        "frequency": _within(receiver.frequencies(), _LISTENING_FREQUENCY),
        "gain": _within(receiver.gains(), _LISTENING_GAIN),
    }
    device = Device(address, driver=driver, waveform=scenario.waveform, **usual | settings)
    yield Finding("settings", "ok", str(device))
    yield Finding("sensors", "ok", ", ".join(_readings(device.receiver)) or "none")
    try:
        yield from _trials(device, scenario, seconds, settings, transmitter.status == "ok")
    except (RadioError, InputError) as error:
        yield Finding("samples", "problem", str(error))


def _transmitter(driver: Driver, address: str, receiver: RfChain, is_needed: bool) -> Finding:
    try:
        (chain,) = open_chains(driver, address, [0], transmits=True)
    except InputError as error:
        return Finding("transmitter", "problem" if is_needed else "note", f"it can only listen: {error}")
    if driver == "usrp" and not receiver.has_a_clock():
        return Finding("transmitter", "problem", KEEPS_NO_TIME, "give its SoapySDR arguments to --soapy")
    return _ranges(chain)


def _within(spans: list[Span], usual: float) -> float:
    nearest = (min(max(usual, least), most) for least, most in spans)
    return float(min(nearest, key=lambda value: abs(value - usual)))


def _ranges(chain: RfChain) -> Finding:
    spans = (chain.frequencies(), with_prefix), (chain.rates(), in_samples), (chain.gains(), in_db)
    parts = [in_words(*each) for each in spans] + [f"antennas {', '.join(chain.antennas()) or 'none'}"]
    return Finding(chain.name, "ok", "; ".join(parts))


def _readings(chain: RfChain) -> Iterator[str]:
    for name in chain.sensors():
        try:
            value = chain.read_sensor(name)
        except DRIVER_ERRORS:
            value = "unreadable"
        yield f"{name} {value:.10g}" if isinstance(value, float) else f"{name} {str(value).lower()}"


def _trials(
    device: Device,
    scenario: Scenario,
    seconds: float,
    settings: dict[str, Any],
    can_transmit: bool,
) -> Iterator[Finding]:
    symbol_rate = settings.get("symbol_rate") or device.sample_rate / SAMPLES_PER_SYMBOL
    trial = try_listening(device, scenario, symbol_rate, seconds)
    yield _noise(trial)
    keeps_up = not trial.overflows and trial.load < _MOST_LOAD
    counts_overflows = device.reports_overflows or trial.overflows > 0
    load = f"a destination takes {trial.load:.0%} of a core"
    detail = f"{trial.overflows} overflows in {seconds:g} s; {load}" if counts_overflows else load
    if keeps_up and not counts_overflows:
        yield Finding("real time", "note", f"overflows unknown, since this driver does not report them; {load}")
    elif keeps_up:
        yield Finding("real time", "ok", f"the host keeps up: {detail}")
    else:
        yield Finding("real time", "problem", f"the host does not keep up: {detail}", "lower --rate, or free the CPU")
    if can_transmit and keeps_up:
        yield _delay(device, scenario, seconds, trial)


def _noise(trial: Listening) -> Finding:
    level = f"{trial.noise_dbfs:.1f} dBFS"
    if trial.noise_dbfs < _DEAD_DBFS:
        return Finding("noise floor", "problem", "the samples are constant", "raise --gain, and check --antenna")
    if trial.is_clipping:
        return Finding("noise floor", "problem", f"{level}, and it is clipping", "lower --gain, or add attenuation")
    if trial.noise_dbfs > _LOUD_DBFS:
        cure = f"lower --gain by {trial.noise_dbfs - _QUIET_DBFS:.0f} dB"
        return Finding("noise floor", "note", f"{level}, which leaves a signal little room", cure)
    return Finding("noise floor", "ok", level)


def _delay(device: Device, scenario: Scenario, seconds: float, trial: Listening) -> Finding:
    delay: int | None = trial.least_delay if trial.least_delay <= MAX_DELAY else None
    basis = f"samples waited up to {1e3 * trial.longest_wait:.0f} ms; --transmit would try real bursts too"
    if device.sink is not None and delay is not None:
        delay, basis = try_transmitting(device, scenario, delay, seconds), "no burst that was transmitted was late"
    if delay is None:
        return Finding("delay", "problem", f"even --delay {MAX_DELAY} is too short", "lower --rate, or free the CPU")
    return Finding("delay", "ok", f"--delay {delay} is the least that is safe: {basis}")
