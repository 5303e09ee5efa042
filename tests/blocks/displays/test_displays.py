import numpy as np
import pytest
from block_support import wire_nodes
from gnuradio import blocks, gr, marc
from PIL import Image
from radio_support import Network
from support import wait_until

from gnuradio.marc.blocks.displays.drawings import drawings
from gnuradio.marc.blocks.displays.pictures import HEIGHT, WIDTH, PictureFormat, read_picture


@pytest.mark.parametrize("payload_bits", [56, 989, 4000])
def test_a_picture_comes_back_to_four_bits_a_colour_and_a_wrong_bit_spoils_one_pixel(payload_bits):
    form = PictureFormat(payload_bits)
    for sent in drawings():
        payloads = form.payloads(sent)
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


def halves(rows=300, columns=400):
    """A picture whose left half is black and whose right half is grey."""
    return np.repeat(np.repeat(np.uint8([[0, 136]]), rows, 0), columns // 2, 1)


def turned_right():
    (exif := Image.Exif())[0x0112] = 6
    return exif


@pytest.mark.parametrize(
    ("name", "image", "options"),
    [
        ("grey.png", Image.fromarray(halves()), {}),
        ("deep.png", Image.fromarray(halves().astype(np.uint16) * 257), {}),
        ("palette.gif", Image.fromarray(halves()).convert("P"), {}),
        ("print.jpg", Image.fromarray(halves()).convert("CMYK"), {}),
        ("wide.bmp", Image.fromarray(halves(30, 4000)), {}),
        ("phone.jpg", Image.fromarray(np.rot90(halves())), {"exif": turned_right()}),
    ],
)
def test_a_picture_is_read_upright_whatever_its_kind(name, image, options, tmp_path):
    image.save(tmp_path / name, **options)
    read = read_picture(tmp_path / name).astype(int)
    assert read.shape == (HEIGHT, WIDTH, 3)
    assert abs(read[:, :80]).max() <= 2 and abs(read[:, -80:] - 136).max() <= 2


def test_what_is_clear_is_white(tmp_path):
    Image.new("RGBA", (9, 9), (10, 20, 30, 0)).save(tmp_path / "clear.png")
    assert (read_picture(tmp_path / "clear.png") == 255).all()


@pytest.mark.parametrize("name", ["missing.png", "words.png", "cut.png", "."])
def test_a_file_that_is_no_picture_is_named(name, tmp_path):
    Image.fromarray(drawings()[0]).save(whole := tmp_path / "whole.png")
    (tmp_path / "cut.png").write_bytes(whole.read_bytes()[:999])
    (tmp_path / "words.png").write_text("a boat")
    with pytest.raises(marc.InputError, match=f"{tmp_path.name}.* cannot be read"):
        marc.PictureSource(marc.load_scenario(), picture2=tmp_path / name)


def test_the_display_shows_a_users_picture_and_the_goodput_and_slots_of_each_link(tmp_path):
    Image.new("RGB", (64, 48), (255, 17, 85)).save(tmp_path / "own.png")
    fixed, graph = marc.load_scenario("ldpc", fading="awgn"), gr.top_block()
    on_demand, pictures = fixed.replace(feedback=True), marc.PictureSource(fixed, rate=0)
    destination, network = wire_nodes(graph, fixed, pictures), marc.FeedbackNetwork(on_demand, ebn0_db=30, blocked=2)
    display = marc.PictureDisplay(fixed, on_demand=on_demand)
    for source in 0, 1:
        graph.connect((pictures, source), (network, source), (display, 4 + source))
        for first in 0, 2:
            graph.connect((destination, source), (display, first + source))
    graph.connect((network, 2), blocks.null_sink(gr.sizeof_float))
    graph.connect((network, 3), (display, 6))
    graph.start()
    wait_until(lambda: display.delivered > 0)
    display.sender.set_picture(1, tmp_path / "own.png")
    wait_until(lambda: (display.picture(1, with_relay=True, on_demand=True) == (255, 17, 85)).all())
    graph.stop()
    graph.wait()
    assert pictures.next_cycle - display.delivered <= 128
    assert (display.picture(2, with_relay=True) >> 4 == drawings()[1] >> 4).all()
    assert not np.nanmax(display.history()[1]), "frames that were on their way when the picture changed are not lost"
    (slots, *others) = display.air_time(2).rounds
    assert [slot.transmitters for slot in slots] == [(0,), (1,)] + [(2,)] * (len(slots) - 2) and len(slots) > 2
    assert all(other == slots for other in others) and display.air_time(2).mode == "16-QAM, rate 1/2"
    expected = [fixed.throughput(), 1.5 * fixed.throughput(), network.goodput]
    assert np.nanmean(display.goodputs(), axis=1) == pytest.approx(expected, rel=1e-3)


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
