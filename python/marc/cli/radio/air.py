"""`marc air`."""

import contextlib
import threading
import time
from collections.abc import Callable
from typing import Annotated, Any

import typer
from typer import Option

from .. import options as o
from ..output import note, print_json

_POLL_SECONDS, _SPEED_SECONDS = 0.1, 3


def air(
    context: typer.Context,
    port: Annotated[int, Option(min=0, max=65534, metavar="N", help="On loopback; 0 picks a free one.")] = 52000,
    change: Annotated[
        list[str] | None,
        Option(metavar="KEY=VALUE", help="Change the air that runs at --port: ebn0, or a key of it or of its links."),
    ] = None,
    ebn0: o.Ebn0 = "20",
    speed: Annotated[float, Option(min=0, max=1e6, metavar="X", help="Times real time; 0 for no limit.")] = 1,
    seconds: o.Seconds = None,
    air_overrides: o.AirOverrides = None,
    scenario: o.ScenarioOption = "default",
    overrides: o.Overrides = None,
    plugins: o.Plugins = None,
    seed: o.Seed = 0,
    as_json: o.Json = False,
) -> None:
    """Serve the simulated air to `marc node --air` processes, until Ctrl-C."""
    from ...network.keys import NetworkKeys
    from ...radio.emulator.remote import AirServer
    from ...radio.emulator.service import simulated_air
    from ...radio.emulator.settings import AirSettings
    from ...schemes.loading import plug_in_keys

    if change:
        _change(context, port, o.assignments(change, "--change"), as_json)
        return
    changes = dict(AirSettings.read(o.assignments(air_overrides, "--air-set")))
    channel_keys = {*NetworkKeys.model_fields, "waveform", "sources", "relays", "antennas", "relay_antennas"}
    channel_keys |= {"traffic", "simultaneous", "access", "feedback"}
    channel_keys |= {"scheme", "modulation", "code", "code_rate"}  # these set Es/N0
    settings = o.scenario_of(scenario, overrides)
    channel_keys |= set(plug_in_keys(settings))  # which may set the links of a user's scheme
    o.warn_of_idle_plugins(plugins, [settings])
    o.warn_of_unused(overrides, "it is a setting of the nodes, not of the air", channel_keys.__contains__)
    shared = simulated_air(settings, o.one_level("--ebn0", ebn0), seed, speed, **changes)
    with AirServer(shared, port) as server, contextlib.suppress(KeyboardInterrupt):
        port = server.server_address[1]
        if as_json:
            print_json({"port": port})
        else:
            print(f"The simulated air is ready; start nodes with --air {port}", flush=True)
        threading.Thread(target=server.serve_forever, daemon=True).start()
        _watch(shared.state, shared.air.names, speed, seconds)


def _change(context: typer.Context, port: int, changes: dict[str, Any], as_json: bool) -> None:
    from ...radio.emulator.remote import RemoteAir

    of_a_new_air = "ebn0", "speed", "seconds", "air_overrides", "scenario", "overrides", "plugins", "seed"
    o.warn_of_ignored(context, dict.fromkeys(of_a_new_air, "--change starts no air; it changes only what it names"))
    seconds = RemoteAir(str(port)).change(**changes)
    if as_json:
        print_json({"air_seconds": seconds, "changed": list(changes)})
    else:
        print(f"The air has changed, {seconds:.1f} s into its time")


def _watch(state: Callable[[], tuple[set[int], float]], names: list[str], speed: float, seconds: float | None) -> None:
    """Says who comes and goes, and when the air falls behind its `speed` or catches up."""
    connected, air_then = state()
    began = then = time.monotonic()
    was_slow = False
    while seconds is None or time.monotonic() - began < seconds:
        time.sleep(_POLL_SECONDS)
        (nodes, air_now), now = state(), time.monotonic()
        for node in sorted(nodes ^ connected):
            on_air = ", ".join(names[other] for other in sorted(nodes)) or "no one"
            note(f"{names[node]} has {'connected' if node in nodes else 'left'}; on the air: {on_air}")
        if nodes != connected or not nodes:
            connected, air_then, then = nodes, air_now, now
        elif speed and now - then > _SPEED_SECONDS:
            reached, air_then, then = (air_now - air_then) / (now - then), air_now, now
            is_slow = reached < (0.97 if was_slow else 0.9) * speed
            if is_slow and not was_slow:
                cure = "the nodes keep its pace, so files lose nothing. For live streams, free the CPU"
                note(f"The air cannot keep real time: it runs at speed {reached:.2g}, not {speed:g}; {cure}")
            elif was_slow and not is_slow:
                note("The air keeps up again")
            was_slow = is_slow
