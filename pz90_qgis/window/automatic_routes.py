"""Keeps the official operations in the project as layers are added and CRSs change."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from typing import TYPE_CHECKING, Any

from qgis.core import QgsProcessingFeedback, QgsProject, QgsSettings
from qgis.PyQt.QtCore import QTimer

from pz90_core.base.errors import Pz90Error
from pz90_core.base.feedback import Feedback
from pz90_core.base.messages import tr, without_flags

from ..configuration.route_record import Record
from ..running.worker import Worker
from .message_bar import Question, say

if TYPE_CHECKING:
    from ..configuration.project_routes import Plan

SETTING = "pz90/automatic_routes"
_NOTICEABLE = 0.005  # m


def _routes() -> Any:
    """It brings the core with it, so it waits for the first layer."""
    from ..configuration import project_routes

    return project_routes


def is_switched_on() -> bool:
    return QgsSettings().value(SETTING, True, type=bool)


class AutomaticRoutes:
    """A project that was saved without the operations is only offered them, until the user takes them."""

    def __init__(self, iface: Any) -> None:
        self._iface, self._project = iface, QgsProject.instance()
        self._question: Question | None = None
        self._warned: set[str] = set()
        self._seen: set[str] = set()
        self._timer = QTimer()  # so that layers which come together get one message
        self._timer.setSingleShot(True)
        self._connections = [
            (self._timer.timeout, self._after_arrivals),
            (self._project.cleared, self._start_afresh),
            (self._project.layerLoaded, self._on_reading),
            (self._project.readProject, self._on_read),
            (self._project.layersAdded, self._on_layers),
            (self._project.crsChanged, self._update),
            # This one comes before QGIS asks the user to choose an operation for the new CRS.
            (iface.mapCanvas().destinationCrsChanged, self._update),
        ]
        for signal, slot in self._connections:
            signal.connect(slot)
        self._start_afresh()
        if self._project.fileName():
            self._on_read()
        self._on_layers(self._project.mapLayers().values())

    def stop(self) -> None:
        self._start_afresh()
        for signal, slot in self._connections:
            signal.disconnect(slot)
        for layer in self._project.mapLayers().values():
            with suppress(TypeError):  # a layer that came with no signal was never connected
                layer.crsChanged.disconnect(self._update)

    def switch(self, is_on: bool) -> None:
        QgsSettings().setValue(SETTING, is_on)
        self._seen = set()
        self._update()

    def settle(self) -> None:
        """The user has set or undone the routes, and was told of it."""
        self._withdraw()
        self._is_on_offer, self._has_told = False, True

    def _start_afresh(self) -> None:
        self._withdraw()
        self._timer.stop()
        self._is_reading = self._is_on_offer = self._has_told = self._may_have_lost = False
        self._seen = set()
        self._warned.clear()

    def _on_reading(self, *_: object) -> None:
        self._is_reading = True

    def _on_read(self, *_: object) -> None:
        self._is_reading, self._seen = False, set()
        with self._warning_of_errors():
            self._has_told = bool(Record.of(self._project).earlier)
        self._is_on_offer = bool(_routes().placed_layers(self._project))
        self._update()
        # With nothing to offer, it is a project like any other.
        self._is_on_offer = self._is_on_offer and (self._question is not None or not is_switched_on())

    def _on_layers(self, layers: Any) -> None:
        for layer in layers:
            layer.crsChanged.connect(self._update)
        self._may_have_lost |= not (self._is_reading or self._project.crs().isValid())
        self._update()

    def _after_arrivals(self) -> None:
        # As QGIS adds layers to a project that has no CRS yet, it deletes their operations to WGS 84, with no signal.
        if self._may_have_lost:
            self._seen = set()
            self._update()
            self._may_have_lost = False
        self._tell_of_moves()

    def _update(self) -> None:
        if (
            self._is_reading
            or not (self._project.count() and is_switched_on())
            or not _routes().placed_layers(self._project)
        ):
            return
        self._timer.start(0)
        crss = set(_routes().project_crss(self._project))
        if crss == self._seen:
            return
        self._seen = crss
        with self._warning_of_errors():
            if Record.of(self._project).is_declined:
                return
            plan = self._missing()
            if plan.count and self._is_on_offer:
                self._offer(plan)
            elif plan.count:
                self._carry_out(plan)

    def _missing(self) -> Plan:
        with closing(Worker(QgsProcessingFeedback())) as worker:
            warnings: list[str] = []
            worker.feedback = Feedback(warn=warnings.append)
            plan = _routes().missing_routes(worker, self._project, restores=self._may_have_lost)
        for text in warnings:
            self._warn(f"{without_flags(text)} " + tr("The map may show such a layer out of place."))
        return plan

    def _carry_out(self, plan: Plan) -> None:
        plan.carry_out(self._project)
        self._iface.mapCanvas().refreshAllLayers()

    def _offer(self, plan: Plan) -> None:
        text = tr("This project lacks the official routes.")
        for name, metres in _routes().layer_moves(self._project, self._project.transformContext(), plan.context)[:1]:
            text += " " + tr("They would move layers by up to {metres:.2f} m (“{name}”).", metres=metres, name=name)
        self._withdraw()
        self._question = Question(self._iface, text, tr("Use them"), self._accept)

    def _accept(self) -> None:
        self._is_on_offer = False
        with self._warning_of_errors():
            self._carry_out(self._missing())
        self._timer.start(0)

    def _tell_of_moves(self) -> None:
        if self._has_told or self._is_on_offer or self._is_reading:
            return
        with self._warning_of_errors():
            moves = _routes().layer_moves(
                self._project, _routes().routes_undone(self._project).context, self._project.transformContext()
            )
            if moves and moves[0][1] >= _NOTICEABLE:
                name, metres = moves[0]
                text = tr(
                    "The map takes the official routes: layers moved by up to {metres:.2f} m (“{name}”).",
                    metres=metres,
                    name=name,
                )
                self.settle()
                self._question = Question(self._iface, text, tr("Undo"), self._undo)

    def _undo(self) -> None:
        with self._warning_of_errors():
            self._carry_out(_routes().routes_undone(self._project))

    def _withdraw(self) -> None:
        if self._question is not None:
            self._question.withdraw()
            self._question = None

    def _warn(self, text: str) -> None:
        if text not in self._warned:
            self._warned.add(text)
            say(self._iface, text, text, is_warning=True)

    @contextmanager
    def _warning_of_errors(self) -> Iterator[None]:
        try:
            yield
        except Pz90Error as error:
            self._warn(str(error))
