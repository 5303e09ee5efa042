import numpy as np
import pytest
from block_support import wire_nodes
from gnuradio import blocks, gr, marc
from radio_support import Network
from support import wait_until

from gnuradio.marc.blocks.displays.pictures import PictureFormat, pictures


@pytest.mark.parametrize("payload_bits", [56, 989, 4000])
def test_a_picture_comes_back_to_four_bits_a_colour_and_a_wrong_bit_spoils_one_pixel(payload_bits):
    form = PictureFormat(payload_bits)
    for sent, payloads in zip(pictures(), form.payloads.copy(), strict=True):
        assert (form.picture(payloads) >> 4 == sent >> 4).all()
        assert payloads.mean() == pytest.approx(0.5, abs=0.01)
        payloads[3, 5] ^= 1
        assert np.count_nonzero(form.picture(payloads) >> 4 != sent >> 4) == 1


def test_the_display_tells_each_of_its_inputs_apart():
    scenario, graph = marc.load_scenario(fading="awgn"), gr.top_block()
    destination, display = (
        wire_nodes(graph, scenario, marc.PictureSource(scenario, rate=0)),
        marc.PictureDisplay(scenario),
    )
    for port, source in enumerate([0, 1, 1, 1]):  # the third gets the wrong picture
        graph.connect((destination, source), (display, port))
    graph.start()
    wait_until(lambda: display.delivered > 800)
    graph.stop()
    graph.wait()
    shares = [display.spoilt_share(source, with_relay) for with_relay in (True, False) for source in (1, 2)]
    assert np.round(shares).tolist() == np.round(np.nanmean(display.history()[1], axis=1)).tolist() == [0, 0, 1, 0]


def test_a_status_display_gets_a_nodes_figures():
    network, graph = Network(), gr.top_block()
    samples = np.concatenate([next(network.steps).samples for _ in range(40)])
    node, display = marc.RadioDestination(None), marc.StatusDisplay()
    graph.connect(blocks.vector_source_c(samples, repeat=True), node)
    graph.msg_connect(node, "status", display, "status")
    graph.start()
    wait_until(lambda: "air profile 1" in display.text and "kbit/s" in display.text)
    graph.stop()
    graph.wait()


def test_a_window_needs_an_application():
    with pytest.raises(marc.InputError, match="QT GUI"):
        marc.StatusDisplay().widget()
