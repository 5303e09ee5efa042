"""Starts the generated demonstration as a user does, clicks on it, and prints what is then on the screen, as JSON."""

import json
import subprocess
import sys
import time

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from PyQt5 import Qt

from gnuradio.marc.blocks.displays.drawings import drawings
from gnuradio.marc.blocks.displays.pictures import HEIGHT, WIDTH

sys.path.insert(0, "")
import marc_demonstration


def click(widget, place):
    point = widget.mapToGlobal(place)
    subprocess.run(["xdotool", "mousemove", str(point.x()), str(point.y()), "click", "1"], check=True)


def wrong_pixels(screen, widget, sent):
    """The share of a picture's pixels whose middle on the screen is far from each colour that scaling blends there."""
    size = Qt.QSize(WIDTH, HEIGHT).scaled(widget.size(), Qt.Qt.KeepAspectRatio)
    area = Qt.QRect(Qt.QPoint(), size)
    area.moveCenter(widget.mapToGlobal(widget.rect().center()))
    image = screen.copy(area).toImage().convertToFormat(Qt.QImage.Format_RGBX8888)
    shown = np.frombuffer(image.constBits().asstring(image.byteCount()), np.uint8).reshape(size.height(), -1, 4)
    rows, columns = (
        ((np.arange(n) + 0.5) * has / n).astype(int) for n, has in zip(sent.shape, shown.shape[:2], strict=False)
    )
    around = sliding_window_view(np.pad(sent.astype(int), [(1, 1), (1, 1), (0, 0)], "edge"), (3, 3), (0, 1))
    colours = shown[rows][:, columns, :3]
    is_wrong = (colours < around.min(axis=(3, 4)) - 16) | (colours > around.max(axis=(3, 4)) + 16)
    return float(is_wrong.any(axis=2).mean())


def as_a_user(application):
    (window,) = (widget for widget in application.topLevelWidgets() if widget.isVisible())

    def wait_until(condition):
        deadline = time.monotonic() + 300
        while not condition():
            assert time.monotonic() < deadline
            application.processEvents()
            time.sleep(0.02)

    wait_until(lambda: window.display.spoilt_share(1, with_relay=False) < 0.5)
    cut = next(button for button in window.findChildren(Qt.QRadioButton) if button.text() == "Source 1")
    click(cut, Qt.QPoint(8, cut.height() // 2))
    window.set_snr(45)  # so that no chance loss is on the screen
    display = window.display
    wait_until(lambda: display.spoilt_share(1, with_relay=False) == 1)
    wait_until(lambda: max(display.spoilt_share(1, True, on_demand) for on_demand in (False, True)) < 0.01)
    wait_until(lambda: display.air_time(2).mode.startswith("256-QAM") and display.goodputs()[2, -1] > 3)
    drawn = time.monotonic() + 1
    wait_until(lambda: time.monotonic() > drawn)
    screen = application.primaryScreen().grabWindow(0)
    screen.save(sys.argv[1])
    names = "source 1, no relay", "source 1, fixed relay", "source 1, relay on demand"
    shown = {name: window.findChild(Qt.QWidget, name) for name in names}
    texts = window.findChildren((Qt.QLabel, Qt.QAbstractButton))
    seen = {
        "size": [window.width(), window.height()],
        "needs scrolling": any(bar.isVisible() for bar in window.findChildren(Qt.QScrollBar)),
        "cut off": [own.text() for own in texts if own.isVisible() and own.sizeHint().width() > own.width()],
        "picture width": min(widget.width() for widget in shown.values()),
        "wrong pixels": {name: wrong_pixels(screen, widget, drawings()[0]) for name, widget in shown.items()},
    }
    print(json.dumps(seen))
    window.close()


Qt.QApplication.exec_ = as_a_user
marc_demonstration.main()
