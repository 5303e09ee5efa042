"""The programs that GRC generates from the shipped radio flowgraphs, on the real driver blocks."""

import signal
import sys

import pytest
import yaml
from support import ROOT, assert_delivered, compile_flowgraphs, wait_until
from virtual_radio import outcome

pytestmark = pytest.mark.slow

NAMES = "usrp_source1", "usrp_source2", "usrp_relay", "usrp_destination", "rtlsdr_destination"
OF_MULTIRELAY = "usrp_multirelay_destination", "usrp_multirelay_node"
SLOWER = {"samp_rate": "250e3", "symbol_rate": "62.5e3"}  # five nodes share the cores with other tests


@pytest.fixture(scope="module")
def programs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("programs")
    for name in (*NAMES, *OF_MULTIRELAY, "usrp_two_sources"):
        graph = yaml.safe_load((ROOT / f"gr-marc/flowgraphs/{name}.grc").read_text())
        for block in graph["blocks"]:
            if block["name"] in SLOWER and (name, block["name"]) != ("rtlsdr_destination", "samp_rate"):
                block["parameters"]["value"] = SLOWER[block["name"]]
            elif block["id"] == "marc_radio_source":
                block["parameters"]["file"] = f"{name}.bin"
        (folder / f"{name}.grc").write_text(yaml.safe_dump(graph))
    compile_flowgraphs(folder, *folder.glob("*.grc"))
    return folder


def start(bench, programs, name, *options, **process):
    return bench.start(sys.executable, programs / f"marc_{name}.py", *options, **process)


def test_files_reach_a_usrp_and_an_rtl_sdr_with_a_direct_link_cut(bench, programs, rng):
    paths, nodes = [bench.folder / f"usrp_source{n}.bin" for n in (1, 2)], []
    for path in paths:
        path.write_bytes(rng.bytes(3000))
    for name in NAMES:
        kind, role = name.split("_")
        (folder := bench.folder / name).mkdir()
        if kind == "rtlsdr":
            options = "--device", bench.soapy(role, model=kind, deaf_to=0, ppm=-70, rx_buffer_seconds=1), "--ppm=-70"
        else:
            options = "--device", bench.usrp(role, rx_buffer_seconds=1, **{"deaf_to": 0} if "dest" in role else {})
        options += ("--frequency", "915 MHz", *["--tx-gain", "40"] * (role != "destination"))
        nodes.append(start(bench, programs, name, *options, cwd=folder if role == "destination" else bench.folder))
    for out in (bench.folder / name / "received" for name in NAMES[3:]):
        wait_until(lambda out=out: all((out / f"source{n}/usrp_source{n}.bin").exists() for n in (1, 2)), 120)
        assert_delivered(paths, out)
    for process in nodes:
        process.send_signal(signal.SIGINT)
        outcome(process, 0)


@pytest.mark.parametrize("name", NAMES)
def test_with_its_defaults_a_graph_asks_and_opens_nothing(name, bench, programs):
    assert "address is needed" in outcome(start(bench, programs, name), 2)[1]
    assert "frequency is needed" in outcome(start(bench, programs, name, "--device", bench.usrp("relay")), 2)[1]
    assert not bench.events("relay", "open")


def test_a_graph_has_the_checks_of_the_command(bench, programs):
    slip = start(bench, programs, "usrp_source1", "--device", bench.usrp("source1"), "--frequency", "2450")
    dying = bench.usrp("relay", rx_dies_after=1)
    relay = start(bench, programs, "usrp_relay", "--device", dying, "--frequency", "915M")
    assert "Did you mean 2.45 GHz?" in outcome(slip, 2)[1]
    assert relay.wait(60) == 1
    assert "the radio has given no samples for 5 s" in relay.stderr.read()


def test_stock_blocks_of_ones_own_survive_a_pause_and_a_discarded_graph(bench):
    program = """
import sys, time
from gnuradio import gr, marc, uhd
streaming = uhd.stream_args(cpu_format="fc32", channels=[0])
source, sink = uhd.usrp_source(sys.argv[1], streaming), uhd.usrp_sink(sys.argv[1], streaming, "burst_len")
source.set_samp_rate(250e3), sink.set_samp_rate(250e3), sink.set_gain(40)
for _ in range(2):
    graph, node = gr.top_block(), marc.RadioSource(marc.load_scenario(), delay=8, sample_rate=250e3)
    graph.connect(source, node, sink)
    graph.msg_connect(sink, "async_msgs", node, "async_msgs")
    graph.start(), time.sleep(1), graph.lock(), graph.unlock(), time.sleep(1)
    assert sink.get_gain() == 40
    del graph, node
    time.sleep(1)  # the sink goes on acknowledging what the radio holds
"""
    outcome(bench.start(sys.executable, "-c", program, bench.usrp("source1", rx_buffer_seconds=1)), 0)
    assert len(bench.events("source1", "burst")) > 20


def test_the_graphs_of_multirelay_deliver_a_file_to_two_channels(bench, programs, rng):
    (path := bench.folder / "own.bin").write_bytes(rng.bytes(1000))
    common, radio = ("--frequency", "915 MHz", "--tx-gain", "40"), {"rx_buffer_seconds": 1}
    nodes = [
        start(bench, programs, OF_MULTIRELAY[0], "--device", bench.usrp("destination", model="b210", **radio), *common),
        start(
            bench,
            programs,
            OF_MULTIRELAY[1],
            "--device",
            bench.usrp("source2", **radio),
            *common,
            "--role",
            "source2",
            "--file",
            path,
        ),
    ]
    wait_until((bench.folder / "received/source2/own.bin").exists, 120)
    assert (bench.folder / "received/source2/own.bin").read_bytes() == path.read_bytes()
    for process in nodes:
        process.send_signal(signal.SIGINT)
        outcome(process, 0)


def test_the_graph_of_two_sources_delivers_a_file_of_each(bench, programs, rng):
    (path := bench.folder / "usrp_two_sources.bin").write_bytes(rng.bytes(1000))
    radio = "--device", bench.usrp("source1", rx_buffer_seconds=1), "--frequency", "915M", "--tx-gain", "40"
    start(bench, programs, "usrp_two_sources", *radio)
    outcome(bench.node("destination", "--out", "out", "--files", 2, rx_buffer_seconds=1), 0)
    assert_delivered([path, path], bench.folder / "out")
