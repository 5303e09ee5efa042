import itertools

import pytest
from gnuradio import marc
from matplotlib.backends.backend_agg import FigureCanvasAgg

from gnuradio.marc.plots.figures import network_figure, save

FARM = {
    "sources": 4,
    "nodes.source1.position": [0, 0.5],
    "nodes.source2.position": [0.1, 0.4],
    "nodes.source3.position": [-0.3, -0.1],
    "nodes.source4.position": [0.3, -0.5],
    "nodes.relay1.position": [0.5, 0],
}


@pytest.mark.parametrize(("name", "keys"), [("four-sources", {}), ("two-way", {}), ("multirelay", {}), ("ldpc", FARM)])
def test_no_label_covers_another_or_a_node(name, keys):
    figure = network_figure(marc.load_scenario(name, **keys), name)
    FigureCanvasAgg(figure).draw()
    boxes = {text: text.get_bbox_patch().get_window_extent() for text in figure.axes[0].texts if text.get_text()}
    assert len(boxes) > 6
    assert [(a, b) for a, b in itertools.combinations(boxes, 2) if boxes[a].overlaps(boxes[b])] == []


def test_a_pdf_has_no_type_3_font(tmp_path):
    save(network_figure(marc.load_scenario(), "A title"), path := tmp_path / "figure.pdf")
    assert b"/FontFile2" in path.read_bytes() and b"/Type3" not in path.read_bytes()
