import re

import pytest
from support import MARC
from virtual_radio import outcome

from gnuradio.marc.blocks.radio.drivers.traits import reports_overflows
from gnuradio.marc.cli.doctor import drivers


def examine(bench, *options, code=0):
    rows, _ = outcome(bench.start(*MARC, "doctor", "--json", "--rate", "250k", "--seconds", 1, *options), code)
    return {row["check"]: row for row in rows}


def delay_in(findings):
    return int(re.search(r"--delay (\d+)", findings["delay"]["detail"])[1])


@pytest.mark.slow
def test_it_reports_a_usrp_and_transmits_nothing(bench):
    findings = examine(bench, "--usrp", bench.usrp("relay", rx_buffer_seconds=1), "--gain", 40)
    assert findings["receiver"]["detail"].startswith("34 MHz to 6.016 GHz; 62.5 kS/s to 16 MS/s; 0 dB to 76 dB")
    assert "89.75 dB" in findings["transmitter"]["detail"]
    assert "ref_locked false, gps_locked true, gps_time" in findings["sensors"]["detail"]
    assert float(findings["noise floor"]["detail"].split()[0]) == pytest.approx(-40, abs=0.5)
    assert "keeps up" in findings["real time"]["detail"]
    assert 1 <= delay_in(findings) <= 16
    assert not [event for name in ("burst", "late", "tx_frequency", "tx_gain") for event in bench.events("relay", name)]


@pytest.mark.slow
def test_told_to_transmit_it_finds_a_delay_that_covers_the_radios_latency(bench):
    radio = bench.usrp("relay", tx_latency_seconds=0.6, tx_buffer_samples=10**6, rx_buffer_seconds=1)
    findings = examine(bench, "--usrp", radio, "--transmit", "--frequency", "868M", "--tx-gain", 10)
    assert 0.6 < delay_in(findings) * 0.1295 < 2.2
    last, gains = bench.events("relay", "burst")[-1], bench.events("relay", "tx_gain")
    assert [gain.value for gain in gains if gain.time < last.time - 0.5][-1] == 10


@pytest.mark.slow
@pytest.mark.parametrize(
    ("flaws", "check"),
    [({"overflow_every": 0.3}, "real time"), ({"rx_dies_after": 0}, "samples"), ({"air": "/nowhere"}, "radio")],
)
def test_it_names_what_is_wrong_with_a_receiver(flaws, check, bench):
    radio = bench.soapy("destination", model="rtlsdr", **flaws)
    if check == "real time" and not reports_overflows("soapy", "driver=rtlsdr"):
        assert "overflows unknown" in examine(bench, "--soapy", radio)[check]["detail"]
        return
    findings = examine(bench, "--soapy", radio, code=1)
    assert [name for name, row in findings.items() if row["status"] == "problem"] == [check]


@pytest.mark.slow
def test_it_transmits_only_on_a_frequency_that_it_is_given(bench):
    outcome(bench.start(*MARC, "doctor", "--usrp", bench.usrp("relay"), "--transmit"), 2)
    assert not bench.events("relay", "open")


def test_each_missing_piece_comes_with_its_command_until_it_is_there(tmp_path, monkeypatch):
    monkeypatch.setattr(drivers, "ROOT", tmp_path)
    monkeypatch.setattr(drivers.cures, "is_conda", lambda: False)
    for variable in "UHD_IMAGES_DIR", "SOAPY_SDR_PLUGIN_PATH":
        monkeypatch.delenv(variable, raising=False)

    def mends():
        radios = ("usrp", "serial=31A4B2C"), ("soapy", "driver = rtlsdr, serial=1")
        return [need.mend for radio in radios for need in drivers.needs_of(*radio)]

    commands = "install uhd-host &&", "uhd_images_downloader", "install soapysdr-module-rtlsdr", "install rtl-sdr &&"
    assert all(command in mend for command, mend in zip(commands, mends(), strict=True))
    assert [need.check for need in drivers.needs_of("usrp", "addr=192.0.2.1")] == ["FPGA images"]
    for name, text in {
        "lib/udev/rules.d/60-uhd-host.rules": 'ATTRS{idVendor}=="2500"',
        "usr/share/uhd/images/usrp_b210_fpga.bin": "",
        "usr/lib/x86_64-linux-gnu/SoapySDR/modules0.8/librtlsdrSupport.so": "",
        "etc/udev/rules.d/60-librtlsdr0.rules": 'ATTRS{idVendor}=="0bda"',
    }.items():
        (tmp_path / name).parent.mkdir(parents=True)
        (tmp_path / name).write_text(text)
    assert mends() == [""] * 4
