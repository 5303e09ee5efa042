"""`marc air`."""

import contextlib
import threading
from typing import Annotated

from typer import Option

from . import options as o
from .output import print_json


def air(
    port: Annotated[int, Option(min=0, max=65534, metavar="N", help="On loopback; 0 picks a free one.")] = 52000,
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
    from ..radio.emulator.service import AirServer, simulated_air
    from ..radio.emulator.settings import AirSettings
    from ..schemes.scenario import LINK_KEYS

    changes = dict(AirSettings.read(o.assignments(air_overrides, "--air-set")))
    channel_keys = {*LINK_KEYS, "fading", "fading_blocks", "rician_k_db"}
    channel_keys |= {"scheme", "modulation", "code", "code_rate"}  # these set Es/N0
    o.warn_of_unused(overrides, "it is a setting of the nodes, not of the air", channel_keys.__contains__)
    shared = simulated_air(o.scenario_of(scenario, overrides), o.one_level("--ebn0", ebn0), seed, speed, **changes)
    with AirServer(shared, port) as server, contextlib.suppress(KeyboardInterrupt):
        port = server.server_address[1]
        if as_json:
            print_json({"port": port})
        else:
            print(f"The simulated air is ready; start nodes with --air {port}", flush=True)
        threading.Thread(target=server.serve_forever, daemon=True).start()
        threading.Event().wait(seconds)
