"""What every `RelayStrategy` must do, in every scheme that takes one."""

import numpy as np
import pytest
from gnuradio import marc
from support import load_examples, run_cycles

from gnuradio.marc.config import registry

OF_BITS, ANALOG = ["df", "dmf", "selective", "threshold"], ["soft", "af"]
SCHEMES = {
    "jncd": ("paper", {"algorithm": 2, "relay_error": "posterior"}),
    "jncd with pilots": ("default", {"info_bits": 128}),
    "ldpc": ("ldpc", {"info_bits": 200}),
    "separate": ("paper", {"algorithm": 2, "relay_error": "posterior", "network_coding": False}),
    "separate with pilots": ("default", {"info_bits": 128, "network_coding": False}),
    "compound": ("compound", {"code": "5,7", "info_bits": 40}),
    "galois": ("galois", {}),
}
PAIRS = [
    *((scheme, relay) for scheme in SCHEMES for relay in OF_BITS),
    *((scheme, "soft") for scheme in SCHEMES if scheme not in ("compound", "galois")),
    *((scheme, "af") for scheme in SCHEMES if scheme.startswith("separate")),
]


@pytest.fixture(autouse=True)
def examples():
    load_examples()


@pytest.fixture(params=PAIRS, ids="-".join)
def scenario(request, examples):
    (name, keys), relay = SCHEMES[request.param[0]], request.param[1]
    scenario = marc.load_scenario(name, **keys)
    crc_bits = scenario.crc_bits or 16 * (relay == "selective")
    return scenario.derive(relay=relay, source_relay_gain_db=3, crc_bits=crc_bits)


def test_every_shipped_strategy_is_in_this_suite():
    assert sorted(registry.names("relay")) == sorted(OF_BITS + ANALOG)


def test_the_relay_alone_carries_a_source_whose_direct_link_is_lost(scenario, rng):
    scheme = scenario.build()
    lost = scheme.links_into(scheme.network.destination)[0]

    def tamper(link, received):
        return received._replace(samples=0 * received.samples, gains=0 * received.gains) if link == lost else received

    payloads, _, decisions = run_cycles(scheme, 60, 32, rng, tamper)
    assert (decisions[:, : scenario.payload_bits] == payloads).all()


@pytest.mark.slow
def test_it_fails_less_often_than_with_no_relay(scenario):
    near = scenario.derive(source_relay_gain_db=25)
    helped, alone = (marc.sweep(s, snr=10, cycles=1500, jobs=1)[0] for s in (near, near.derive(relay="none")))
    assert helped.rate("fer").high < alone.rate("fer").low


def test_no_frame_affects_another(scenario, rng):
    scheme = scenario.build()
    _, received, _ = run_cycles(scheme, 3, 48, rng)
    at_relay = [received[link] for link in scheme.links_into(scheme.sources)]
    together = scheme.relay(0, at_relay)
    apart = scheme.relay(0, [marc.Reception(*(array[..., 5:9] for array in own)) for own in at_relay])
    assert (apart.symbols == together.symbols[:, 5:9]).all()
    assert apart.side == pytest.approx(together.side[:, 5:9])


@pytest.mark.parametrize("relay", ["df", "dmf", "threshold"])
def test_the_report_says_how_many_forwarded_bits_are_wrong(relay, rng):
    """Row 0 of `side` is the Pe, which the genie counts."""
    keys = {"algorithm": 2, "relay": relay, "source_relay_gain_db": 0}
    reported = []
    for relay_error in "posterior", "genie":
        scheme = marc.load_scenario("paper", relay_error=relay_error, **keys).build()
        _, received, _ = run_cycles(scheme, 8, 3000, np.random.default_rng(1))
        reported.append(received[scheme.links[-1]].side[0])
    difference = reported[0] - reported[1]
    assert abs(difference.mean()) < 4 * difference.std() / np.sqrt(3000) < 0.4 * reported[1].mean()


def bits_of(sources):
    return [source.decode().bits for source in sources]


def zeros(sources):
    return np.zeros((2, len(sources[0].snr)))


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        (bits_of, "RelayReport"),
        (lambda s: (bits_of(s)[:1], marc.RelayReport(zeros(s))), "1 sources"),
        (lambda s: ([bits[1:] for bits in bits_of(s)], marc.RelayReport(zeros(s))), "196"),
        (lambda s: (bits_of(s), marc.RelayReport(zeros(s)[0])), "error_probability"),
        (lambda s: (bits_of(s), marc.RelayReport(zeros(s) + np.nan)), "between 0 and 1"),
        (lambda s: (bits_of(s), marc.RelayReport(zeros(s), included=[True])), "included"),
    ],
)
def test_a_wrong_answer_names_the_strategy_and_the_cause(answer, cause):
    @marc.register("faulty")
    class Faulty(marc.RelayStrategy):
        def forward(self, sources):
            return answer(sources)

    with pytest.raises(marc.InputError, match=r"Faulty.forward \(relay: faulty\)") as raised:
        marc.sweep(marc.load_scenario("paper", relay="faulty"), ebn0=5, cycles=1, jobs=1)
    assert cause in str(raised.value)
