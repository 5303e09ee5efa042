import pytest
from block_support import count_errors, tag, tags_in, wire_through_stock_channels
from gnuradio import analog, blocks, channels, gr, marc
from support import warnings_in

from gnuradio.marc.blocks.base import Graph


def noise_adder(voltage, seed):
    inner, adder = gr.hier_block2("noise", *[gr.io_signature(1, 1, 8)] * 2), blocks.add_cc()
    inner.connect(inner, adder, inner)
    inner.connect(analog.noise_source_c(analog.GR_GAUSSIAN, voltage, seed + 1), (adder, 1))
    return inner


def frame_errors(scenario, cycles, channel, noise_power=None):
    graph, frames = Graph(), marc.RandomFrames(scenario, cycles)
    destination = wire_through_stock_channels(graph, scenario, frames, channel, noise_power)
    counters = count_errors(graph, scenario, frames, destination)
    graph.run()
    assert [counter.frames for counter in counters] == [cycles] * 2
    return sum(counter.frame_errors for counter in counters)


CHANNELS = {
    "plain": lambda link, gain: [channels.channel_model(0.02, noise_seed=link)],
    "offset and echo": lambda link, gain: [channels.channel_model(0.02, 4e-4, 1.0, [1, 0.5j, 0.3], link)],
    "selective": lambda link, gain: [
        channels.selective_fading_model(8, 1e-6, False, 4, link, (0, 1.3, 3.1), (1, 0.9, 0.7), 8),
        noise_adder(0.01, link),
    ],
}


@pytest.mark.parametrize(
    ("name", "channel"),
    [*(("default", name) for name in CHANNELS), *((name, "plain") for name in ("paper", "compound", "galois"))],
)
def test_every_frame_passes_a_quiet_stock_channel(name, channel):
    assert frame_errors(marc.load_scenario(name, info_bits=256), 50, CHANNELS[channel]) == 0


@pytest.mark.parametrize("is_given", [False, True])
def test_with_an_adder_and_a_noise_source_the_error_rate_is_the_batch_engines(is_given):
    scenario, ebn0, cycles = marc.load_scenario(info_bits=128, fading="awgn", relay="none"), 5.5, 1200
    voltage = 10 ** (-scenario.snr_db(ebn0) / 20)
    errors = frame_errors(
        scenario, cycles, lambda link, _: [noise_adder(voltage, link)], voltage**2 if is_given else None
    )
    worse, better = marc.sweep(scenario, ebn0=[ebn0 - 0.3, ebn0 + 0.3], errors=1000, jobs=1)
    assert better.rate("fer").value < errors / (2 * cycles) < worse.rate("fer").value
    assert errors > 150


@pytest.mark.slow
def test_through_the_stock_fading_model_the_error_rate_is_within_1_db_of_the_batch_engines():
    """Each link goes through 400 Doppler periods. `scripts/bench stock-fading` runs longer, with whole frames."""
    scenario, ebn0, cycles = marc.load_scenario(info_bits=128), 6, 12_000
    voltage = 10 ** (-scenario.snr_db(ebn0) / 20)

    def channel(link, gain):
        return (
            channels.fading_model(8, 1e-4, False, 4, link + 1),
            blocks.multiply_const_cc(gain),
            noise_adder(voltage, link),
        )

    worse, better = marc.sweep(scenario, ebn0=[ebn0 - 1, ebn0 + 1], errors=3000, jobs=1)
    assert better.rate("fer").value < frame_errors(scenario, cycles, channel) / (2 * cycles) < worse.rate("fer").value


def one_link(scenario, frames, *stock, tags=()):
    graph, sink = Graph(), blocks.vector_sink_c(marc.item_lengths(scenario, "at_destination")[2])
    size = marc.item_lengths(scenario, "sent")[2]
    source = blocks.vector_source_c([1] * size * frames, False, size, tags)
    graph.connect(
        source, marc.FramesToSamples(scenario, "relay"), *stock, marc.SamplesToFrames(scenario, "relay"), sink
    )
    graph.run()
    return sink


def test_tags_cross_the_samples_on_their_own_frames():
    sink = one_link(marc.load_scenario("paper"), 300, channels.channel_model(), tags=[tag(0, "mark"), tag(299, "mark")])
    assert (tags_in(sink, "mark"), len(sink.tags())) == ([(0, True), (299, True)], 2)


def test_what_cannot_work_is_said(caplog):
    one_link(marc.load_scenario(), 250, blocks.delay(8, 300), noise_adder(0.1, 0))
    assert "its delay is outside -8 to 23" in warnings_in(caplog)[0]
    with pytest.raises(marc.InputError, match="travels as tags"):
        one_link(marc.load_scenario("paper"), 2, blocks.tag_gate(8))
    with pytest.raises(marc.InputError, match="several transmitters"):
        marc.SamplesToFrames(marc.load_scenario("multirelay"))
    with pytest.raises(marc.InputError, match="no link from relay to relay"):
        marc.SamplesToFrames(marc.load_scenario(), "relay", "relay")
