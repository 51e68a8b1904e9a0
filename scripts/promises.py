"""Describes what users rely on, in the same way for a release and for the code under test.

It may use only what is public, because it also runs on the code of past releases.
"""

from __future__ import annotations

import dataclasses
import inspect
from pathlib import Path

import numpy as np

SAMPLE_FOLDER = "SAMPLE_FOLDER"
"""Stands for the sample's folder in a recorded script."""
# Few enough cells to keep as text, all among the samples.
_CELLS = {"EXTENT": "179200,180400,330400,331600 [EPSG:28992]", "CELL_SIZE": 300}


def algorithm_interfaces(provider) -> dict:
    found = {}
    for algorithm in sorted(provider.algorithms(), key=lambda algorithm: algorithm.name()):
        entries = {p.name(): _parameter(p) for p in algorithm.parameterDefinitions()}
        entries["outputs"] = {o.name(): o.type() for o in algorithm.outputDefinitions()}
        found[algorithm.id()] = entries
    return found


def _parameter(parameter) -> dict:
    default = parameter.defaultValue()
    optional = bool(parameter.flags() & parameter.Flag.FlagOptional)
    entry = {
        "type": parameter.type(),
        "required": not optional and default is None,
        "default": default,
    }
    if parameter.type() == "enum":
        entry["options"] = parameter.options()
    if parameter.type() == "number":
        entry["limits"] = [parameter.minimum(), parameter.maximum()]
    return entry


def core_interface() -> dict:
    """For each public name and each kind of result: its arguments, attributes and methods."""
    from pepita import core
    from pepita.core.automatic.request import Request

    found = {}
    for name in core.__all__:
        public = getattr(core, name)
        plain_error = isinstance(public, type) and not inspect.isfunction(public.__init__)
        # A result's docstring has attributes in place of parameters: only the verbs make one.
        made_by_users = callable(public) and "Attributes\n" not in (public.__doc__ or "")
        found[name] = {"()": _arguments(public)} if made_by_users and not plain_error else {}
    # The verb takes these by name.
    found["fit_model options"] = {"()": _arguments(Request)}
    for name, example in _examples(core).items():
        found.setdefault(name, {}).update(_attributes(example))
    return found


def _examples(core) -> dict:
    x, y, noise = np.random.default_rng(0).uniform(0, 100, (3, 40))
    samples = core.prepare_samples(x, y, np.sin(x / 9) + np.cos(y / 9) + noise / 300)
    fit = core.fit_model(samples, family="spherical")
    validation, test = core.validate(samples, fit.model), core.assess_dependence(samples)
    return {
        "Grid": core.Grid.covering(samples.bounds),
        "Model": fit.model,
        "Predictor": core.Predictor(samples, fit.model),
        "Search": core.Search(),
        "Sills": core.Sills(0, ()),
        "Structure": fit.model.structures[0],
        "samples": samples,
        "samples.frame": samples.frame,
        "variogram": core.estimate_variogram(samples),
        "fit": fit,
        "test": test,
        "test.envelope": test.envelope,
        "indexes": core.dependence_indexes(fit.model, samples.diameter)[0],
        "validation": validation,
        "validation.scores": validation.scores,
        "prediction": core.krige(samples, fit.model, [[1, 2]]),
    }


def _attributes(example) -> dict:
    """A method has its arguments, and a plain attribute None."""
    fields = dataclasses.fields(example) if dataclasses.is_dataclass(example) else ()
    names = sorted({*dir(example), *(field.name for field in fields)})
    public = {name: getattr(example, name) for name in names if not name.startswith("_")}
    return {k: _arguments(v) if inspect.ismethod(v) else None for k, v in public.items()}


def _arguments(function) -> list[list[str]]:
    """Each argument's name, how it may be passed, and its default, which is empty if required."""
    return [
        [p.name, p.kind.name.lower(), "" if p.default is p.empty else repr(p.default)]
        for p in inspect.signature(function).parameters.values()
    ]


def run(name: str, parameters: dict) -> dict:
    from qgis.core import QgsApplication, QgsProcessingContext, QgsProcessingFeedback

    algorithm = QgsApplication.processingRegistry().createAlgorithmById(f"pepita:{name}")
    return algorithm.run(parameters, QgsProcessingContext(), QgsProcessingFeedback(), {}, False)[0]


def covariate_raster(folder: Path) -> str:
    """A made-up smooth surface under the Meuse sample."""
    from osgeo import gdal

    rows, columns = np.mgrid[:45, :35]
    path = str(folder / "surface.tif")
    dataset = gdal.GetDriverByName("GTiff").Create(path, 35, 45, 1, gdal.GDT_Float64)
    dataset.SetGeoTransform((178300.5, 100, 0, 334000.5, 0, -100))
    dataset.SetProjection("EPSG:28992")
    dataset.GetRasterBand(1).WriteArray(np.sin(rows / 7) + np.cos((rows + columns) / 5))
    return path


def predictions(model: Path, use: dict, sample: Path, scratch: Path) -> dict[str, list[float]]:
    """The cells of each raster that a saved model gives."""
    from osgeo import gdal

    meuse, joint = str(sample / "meuse.geojson"), "SECONDARY_FIELD" in use
    names = ["PREDICTION", "VARIANCE", *([] if joint else ["LOWER", "UPPER"])]
    paths = {name: str(scratch / f"{model.stem}_{name}.tif") for name in names}
    given = {**use, "COVARIATES": [covariate_raster(scratch)] if use["COVARIATES"] else None}
    layers = {"INPUT": meuse, "SECONDARY": meuse, "MODEL": str(model)}
    run("cokrige" if joint else "krige", {**given, **layers, **_CELLS, **paths})
    return {name: gdal.Open(path).ReadAsArray().ravel().tolist() for name, path in paths.items()}
