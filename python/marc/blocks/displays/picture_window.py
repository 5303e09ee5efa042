"""The window of a `PictureDisplay`."""

import math
from functools import partial

from PyQt5 import QtCore, QtGui, QtWidgets

from ...arrays import Array
from ...errors import InputError
from .charts import Charts
from .compared import Shown, columns_of
from .pictures import HEIGHT, WIDTH
from .slot_strip import SlotStrip

_PICTURE_MILLISECONDS, _CHART_MILLISECONDS = 80, 500


class PictureWindow(QtWidgets.QWidget):
    """It has a column of pictures for each link, their slots below, and charts beside them."""

    def __init__(self, shown: Shown) -> None:
        super().__init__()
        self._shown, self._columns = shown, columns_of(shown)
        self._charts, self._strip, grid = Charts(shown), SlotStrip(shown), QtWidgets.QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setVerticalSpacing(2)
        self._modes, self._pictures = [_label() for _ in self._columns], {}
        for place, column in enumerate(self._columns):
            grid.addWidget(_label(f"<b style='color: {column.colour}; font-size: 19px'>{column.title}</b>"), 0, place)
            grid.addWidget(self._modes[place], 1, place)
            grid.setColumnStretch(place, 10)
            for source in 1, 2:
                picture, caption = self._pictures[source, column] = _Picture(), _label()
                picture.setObjectName(f"source {source}, {column.title.lower()}")
                grid.addWidget(picture, 2 * source, place)
                grid.addWidget(caption, 2 * source + 1, place)
                grid.setRowStretch(2 * source, 1)
        grid.addLayout(self._buttons(), 6, 0, 1, len(self._columns))
        grid.addWidget(self._strip, 7, 0, 1, len(self._columns))
        grid.addWidget(self._charts, 0, len(self._columns), 8, 1)
        grid.setColumnStretch(len(self._columns), 16)
        for milliseconds, draw in (_PICTURE_MILLISECONDS, self._draw_pictures), (_CHART_MILLISECONDS, self._draw_rest):
            timer = QtCore.QTimer(self)
            timer.timeout.connect(draw)
            timer.start(milliseconds)

    def _buttons(self) -> QtWidgets.QHBoxLayout:
        row = QtWidgets.QHBoxLayout()
        for source in 1, 2:
            row.addWidget(
                button := QtWidgets.QPushButton(f"Your own picture for source {source}\N{HORIZONTAL ELLIPSIS}")
            )
            button.clicked.connect(partial(self._choose_a_picture, source))
        return row

    def _choose_a_picture(self, source: int) -> None:
        try:
            if self._shown.sender is None:
                raise InputError("no running Picture Source feeds this display")
            if path := QtWidgets.QFileDialog.getOpenFileName(self, f"A picture for source {source}")[0]:
                self._shown.sender.set_picture(source, path)
        except InputError as error:
            box = QtWidgets.QMessageBox(QtWidgets.QMessageBox.Warning, "gr-marc", str(error), parent=self)
            box.setTextFormat(QtCore.Qt.TextFormat.PlainText)
            box.open()

    def _draw_pictures(self) -> None:
        for (source, column), (picture, caption) in self._pictures.items():
            place = source, column.with_relay, column.on_demand
            picture.set_pixels(self._shown.picture(*place))
            caption.setText(f"Source {source}: <b>{self._shown.spoilt_share(*place):.1%}</b> lost")

    def _draw_rest(self) -> None:
        goodputs = self._shown.goodputs()[:, -1]
        for label, column in zip(self._modes, self._columns, strict=True):
            goodput = "\N{EN DASH}" if math.isnan(goodputs[column.link]) else f"{goodputs[column.link]:.2f}"
            label.setText(f"<b>{goodput}</b> bits a symbol<br>{self._shown.air_time(column.link).mode}")
        self._charts.refresh()
        self._strip.update()


def _label(text: str = "") -> QtWidgets.QLabel:
    label = QtWidgets.QLabel(text)
    label.setAlignment(QtCore.Qt.AlignmentFlag.AlignCenter)
    label.setStyleSheet("font-size: 14px")
    label.setSizePolicy(QtWidgets.QSizePolicy.Ignored, QtWidgets.QSizePolicy.Fixed)  # or each new text moves the rest
    return label


class _Picture(QtWidgets.QWidget):
    """This widget draws a picture as large as it fits, without stretching it."""

    def __init__(self) -> None:
        super().__init__()
        self._image = QtGui.QImage()
        self.setMinimumSize(WIDTH // 2, HEIGHT // 2)

    def set_pixels(self, pixels: Array) -> None:
        self._image = QtGui.QImage(pixels.tobytes(), WIDTH, HEIGHT, 3 * WIDTH, QtGui.QImage.Format_RGB888).copy()
        self.update()

    def paintEvent(self, event: QtGui.QPaintEvent | None) -> None:
        area = QtCore.QRect(
            QtCore.QPoint(), QtCore.QSize(WIDTH, HEIGHT).scaled(self.size(), QtCore.Qt.AspectRatioMode.KeepAspectRatio)
        )
        area.moveCenter(self.rect().center())
        with QtGui.QPainter(self) as painter:
            painter.setRenderHint(QtGui.QPainter.SmoothPixmapTransform)
            painter.drawImage(area, self._image)
