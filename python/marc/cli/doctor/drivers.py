"""What a radio needs beside GNU Radio: udev rules, FPGA images and SoapySDR modules."""

import contextlib
import os
import re
import shutil
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

from . import cures
from .finding import Finding

ROOT = Path("/")
_DOWNLOADER = "uhd_images_downloader"
_RULE_FOLDERS = "etc/udev/rules.d", "lib/udev/rules.d", "usr/lib/udev/rules.d"
_USB_VENDORS = {  # by driver: the vendor's id, and the package with its rules
    "uhd": ("2500", "uhd-host"),
    "rtlsdr": ("0bda", "rtl-sdr"),
    "hackrf": ("1d50", "hackrf"),
    "airspy": ("1d50", "airspy"),
}
_SOAPY_PACKAGES = {"lime": "lms7"}  # those that are not named after their driver
_PACKAGED = "airspy", "audio", "bladerf", "hackrf", "lms7", "mirisdr", "osmosdr", "redpitaya", "remote", "rtlsdr", "uhd"


def needs_of(driver: str, address: str) -> list[Finding]:
    """Checks what the named radio needs. Whatever is missing is only a note, since it need not be what is wrong."""
    arguments = {key.strip(): value.strip() for key, _, value in (pair.partition("=") for pair in address.split(","))}
    if driver == "usrp" and arguments.get("type") != "soapy":
        is_on_usb = not any(key.endswith("addr") for key in arguments)
        return [*_udev_rules("uhd" * is_on_usb), _images()]
    module = arguments.get("driver", "")
    bridge = [_bridge()] if driver == "usrp" else []
    return [*bridge, *([_soapy_module(module)] if module else []), *_udev_rules(module)]


def usual_needs() -> list[Finding]:
    return [*_udev_rules("uhd"), _images(), _soapy_module("rtlsdr"), *_udev_rules("rtlsdr")]


def _udev_rules(driver: str) -> Iterator[Finding]:
    if driver not in _USB_VENDORS or sys.platform != "linux":
        return
    vendor, package = _USB_VENDORS[driver]
    for path in (path for folder in _RULE_FOLDERS for path in sorted((ROOT / folder).glob("*.rules"))):
        with contextlib.suppress(OSError):
            if (driver[:3] in path.name.lower() or "usrp" in path.name) and f'"{vendor}"' in path.read_text("latin-1"):
                yield Finding("udev rules", "ok", f"for {driver}, in {path}")
                return
    mend = f"{cures.install_on_linux(package)} && sudo udevadm control --reload-rules && sudo udevadm trigger"
    yield Finding("udev rules", "note", f"none for {driver}, so only root can open such a radio on USB", mend)


def _images() -> Finding:
    named = [Path(folder) for folder in os.environ.get("UHD_IMAGES_DIR", "").split(os.pathsep) if folder]
    for folder in [*named, *_under_prefixes("share/uhd/images", "share/uhd/*/images")]:
        if any(folder.glob("usrp_*fpga*")):
            return Finding("FPGA images", "ok", f"in {folder}")
    mend = f"{cures.install('uhd-host')} && " * (not shutil.which(_DOWNLOADER)) + cures.as_root(_DOWNLOADER)
    return Finding("FPGA images", "note", "none, and a USRP on USB cannot start without its own", mend)


def _soapy_module(driver: str) -> Finding:
    name = _SOAPY_PACKAGES.get(driver, driver).lower()
    named = [Path(folder) for folder in os.environ.get("SOAPY_SDR_PLUGIN_PATH", "").split(os.pathsep) if folder]
    for folder in [*named, *_under_prefixes("lib*/SoapySDR/modules*", "lib/*/SoapySDR/modules*")]:
        if module := next((path for path in folder.glob("*") if name in path.name.lower()), None):
            return Finding("Soapy module", "ok", str(module))
    if name in _PACKAGED:
        return Finding("Soapy module", "note", f"none for {driver}", cures.install(f"soapysdr-module-{name}"))
    mend = f"install or build its maker's module, and: {cures.set_variable('SOAPY_SDR_PLUGIN_PATH', 'FOLDER')}"
    return Finding("Soapy module", "note", f"none for {driver}", mend)


def _bridge() -> Finding:
    for folder in _under_prefixes("lib*/uhd/modules", "lib/*/uhd/modules"):
        if module := next(folder.glob("*soapy*"), None):
            return Finding("UHD's Soapy", "ok", str(module))
    return Finding("UHD's Soapy", "note", "UHD has no module for type=soapy", cures.install("uhd-soapysdr"))


def _under_prefixes(*patterns: str) -> list[Path]:
    prefixes = cures.prefixes(ROOT)
    return [folder for prefix in prefixes for pattern in patterns for folder in sorted(prefix.glob(pattern))]


def find_radios() -> Finding:
    finder = shutil.which("uhd_find_devices")
    if finder is None:
        return Finding("radios", "problem", "UHD's tools are not installed", cures.install("uhd-host"))
    output = subprocess.run([finder], capture_output=True, text=True, check=False).stdout
    radios = [dict(re.findall(r"^\s+(\w+): (\S+)", own, re.MULTILINE)) for own in output.split("Device Address")]
    keys = "type", "addr", "serial"  # with either of the first two, opening it does not broadcast
    if found := [",".join(f"{key}={own[key]}" for key in keys if key in own) for own in radios if "serial" in own]:
        return Finding("radios", "ok", "; ".join(found))
    return Finding(
        "radios", "problem", "no USRP answered", f"check power and cables, then: {cures.as_root(_DOWNLOADER)}"
    )
