"""A strip that shows who had each slot."""

import itertools

from PyQt5 import QtCore, QtGui, QtWidgets

from ...network.schedule import Slot
from .compared import FIXED, Shown, columns_of

_SOURCES, _RELAY = ("#F5D76E", "#C9B8E8"), "#333333"
_CYCLES = 6  # of the fixed relay, which the strip's width stands for
_ROW, _GAP = 22, 4  # pixels


class SlotStrip(QtWidgets.QWidget):
    """It draws the same stretch of air time for each link, with a gap after each cycle or round."""

    def __init__(self, shown: Shown) -> None:
        super().__init__()
        self._shown, self._columns = shown, columns_of(shown)
        self.setObjectName("slots")
        self.setFixedHeight((len(self._columns) + 1) * _ROW + _GAP)

    def paintEvent(self, event: QtGui.QPaintEvent | None) -> None:
        left = max(self.fontMetrics().horizontalAdvance(column.title) for column in self._columns) + 2 * _GAP
        scale = (self.width() - left) / (_CYCLES * sum(slot.symbols for slot in self._shown.air_time(FIXED).rounds[0]))
        middle = QtCore.Qt.AlignmentFlag.AlignVCenter
        with QtGui.QPainter(self) as painter:
            heading = "Who has each slot, in equal air time: source 1, source 2 or the relay (R)"
            painter.drawText(QtCore.QRectF(0, _GAP, self.width(), _ROW), middle, heading)
            for row, column in enumerate(self._columns, 1):
                painter.setPen(QtGui.QColor(column.colour))
                painter.drawText(QtCore.QRectF(0, top := row * _ROW + _GAP, left, _ROW), middle, column.title)
                rounds, x = self._shown.air_time(column.link).rounds, float(left)
                for slots in reversed(rounds) if column.on_demand else itertools.cycle(rounds):
                    if x > self.width():
                        break
                    for place, slot in enumerate(slots, 1):
                        gap = _GAP if place == len(slots) else 1
                        self._draw(painter, QtCore.QRectF(x, top + 2, slot.symbols * scale - gap, _ROW - 4), slot)
                        x += slot.symbols * scale

    def _draw(self, painter: QtGui.QPainter, area: QtCore.QRectF, slot: Slot) -> None:
        is_relay = (node := slot.transmitters[-1]) >= len(_SOURCES)
        painter.fillRect(area, QtGui.QColor(_RELAY if is_relay else _SOURCES[node]))
        if area.width() > self.fontMetrics().horizontalAdvance("R"):
            painter.setPen(QtGui.QColor("white" if is_relay else "black"))
            painter.drawText(area, QtCore.Qt.AlignmentFlag.AlignCenter, "R" if is_relay else str(node + 1))
