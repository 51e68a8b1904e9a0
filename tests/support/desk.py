"""Runs algorithms as QGIS Desktop does: as background tasks, with a pause between them."""

from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsProcessingAlgRunnerTask,
    QgsProcessingOutputLayerDefinition,
    QgsProject,
)
from qgis.PyQt.QtCore import QEventLoop, QThread

from pepita.algorithms.framework.threads import task_pool
from pepita.plugin.study.toolbox import load_results, new_context
from support.running import Log, Outcome


def pause():
    """Ends the pool's threads, as half a minute at rest does."""
    assert task_pool().waitForDone(60_000)
    # Qt lets go of a thread just before its own variables, the CRSs' among them, are destroyed.
    QThread.msleep(50)


def forget_crs():
    """As in a QGIS that has just started."""
    QgsCoordinateReferenceSystem.invalidateCache()


def run_in_background(algorithm, parameters, checked=True):
    """Its layers are loaded, and a pause follows. The toolbox checks first; a script may not."""
    if isinstance(algorithm, str):
        algorithm = QgsApplication.processingRegistry().algorithmById(algorithm)
    log, loop, ended = Log(), QEventLoop(), []
    log.reportError = lambda text, *_: log.pushWarning(text)
    context = new_context(log)
    if checked:
        assert algorithm.checkParameterValues(parameters, context)[0]
    task = QgsProcessingAlgRunnerTask(algorithm, parameters, context, log)
    task.executed.connect(lambda *outcome: (ended.extend(outcome), loop.quit()))
    QgsApplication.taskManager().addTask(task)
    loop.exec()
    assert ended[0], log.warnings
    assert load_results(algorithm, context, log)
    pause()
    made = Outcome(ended[1])
    made.log, made.warnings = "\n".join(log.lines), "\n".join(log.warnings)
    return made


def has_definition(crs):
    return bool(crs.toWkt(QgsCoordinateReferenceSystem.WktVariant.WKT2_2019, True))


def reopen(project, path):
    assert project.write(str(path))
    project.clear()
    forget_crs()
    assert project.read(str(path))


def loaded(name, output="OUTPUT", **parameters):
    """Runs as the toolbox does, and gives the layer that one output became."""
    project = QgsProject.instance()
    sink = QgsProcessingOutputLayerDefinition("TEMPORARY_OUTPUT", project)
    made = run_in_background(f"pepita:{name}", {**parameters, output: sink})[output]
    return next(own for own in project.mapLayers().values() if made in (own.id(), own.source()))
