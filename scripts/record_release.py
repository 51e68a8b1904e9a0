"""Records what a release promises, from its own code, for tests/released to hold later ones to.

Usage: record_release.py COMMIT
"""

from __future__ import annotations

import configparser
import json
import re
import shutil
import subprocess
import sys
import tempfile
import warnings
from pathlib import Path

from features import FEATURES, file_name, results_of
from headless import ROOT, export, import_checkout, start_qgis
from promises import (
    SAMPLE_FOLDER,
    algorithm_interfaces,
    core_interface,
    covariate_raster,
    predictions,
    run,
)
from studies import copy_data, described, new_dialog, settle, work

RECORDS = ROOT / "tests" / "released" / "records"
# Each model file: the algorithm that saves it, and its settings on the Meuse sample.
MODELS = {
    "automatic": ("krige", {"FIELD": "zinc", "CELL_SIZE": 500}),
    "nested": ("fit", {"FAMILY": 1, "STRUCTURES": 2, "ANISOTROPY": 2, "METHOD": 2}),
    "trend": ("fit", {"FAMILY": 4, "TREND": 1}),
    "log": ("fit", {"FIELD": "zinc", "TRANSFORM": 1}),
    "boxcox": ("fit", {"FIELD": "zinc", "FAMILY": 2, "TRANSFORM": 2, "LAMBDA": 0.4}),
    "covariates": ("fit", {"FAMILY": 2, "COVARIATES": True}),
    "cokriging": ("cokrige", {"SECONDARY_FIELD": "elev", "CELL_SIZE": 500}),
}


def record_models(folder: Path, sample: Path, scratch: Path) -> None:
    folder.mkdir()
    meuse, runs = str(sample / "meuse.geojson"), {}
    for name, (algorithm, settings) in MODELS.items():
        given = {"INPUT": meuse, "SECONDARY": meuse, "FIELD": "logzinc", **settings}
        if "COVARIATES" in given:
            given["COVARIATES"] = [covariate_raster(scratch)]
        run(algorithm, {**given, "OUTPUT_MODEL": str(folder / f"{name}.json")})
        use = {key: given[key] for key in ("FIELD", "SECONDARY_FIELD") if key in given}
        use["COVARIATES"] = "COVARIATES" in given
        runs[name] = {"use": use, **predictions(folder / f"{name}.json", use, sample, scratch)}
    write_json(folder.parent / "predictions.json", runs)


def record_features(folder: Path) -> None:
    """A model of every feature, with its maps, validations and seeded realisations."""
    folder.mkdir()
    results = {name: results_of(name, folder / file_name(name), fit=True) for name in FEATURES}
    write_json(folder.parent / "features.json", results)


def copied_script(sample: Path) -> str:
    """What the dialog's Copy as Python gives for the sample, with no trace of this computer."""
    from qgis.PyQt.QtWidgets import QApplication

    dialog = new_dialog()
    dialog.use_sample()
    settle(dialog)
    dialog.study.set_options(cell_size=200.0)
    dialog.buttons.script.click()
    script = QApplication.clipboard().text().replace(str(sample), SAMPLE_FOLDER)
    for name, layer in (("samples", dialog.layers.layer), ("mask", dialog.layers.mask)):
        script = script.replace(layer.id(), name)
    dialog.release()
    return script


def record_studies(folder: Path, sample: Path, scratch: Path) -> None:
    """A project with work done in the dialog, and what the release itself shows on reopening it."""
    from qgis.core import QgsProject

    project, path = QgsProject.instance(), scratch / "studies.qgs"
    project.clear()
    copy_data(sample, scratch)
    dialog = new_dialog()
    work(dialog, scratch)
    project.write(str(path))
    dialog.release()
    project.read(str(path))
    dialog = new_dialog()
    write_json(folder / "studies.json", described(dialog))
    dialog.release()
    nameless = re.sub(r'(saveUser\w*="|<author>)[^"<]*', r"\1", path.read_text("utf-8"))
    (folder / path.name).write_text(nameless, "utf-8")


def record_manual(source: Path, folder: Path) -> None:
    """The examples alone, as they were printed."""
    folder.mkdir()
    for page in [*source.glob("README*.md"), *source.glob("docs/*.md")]:
        blocks = re.findall(r"```(?:python|pycon|json)\n.*?```", page.read_text("utf-8"), re.S)
        if blocks:
            (folder / page.with_suffix(".txt").name).write_text("\n\n".join(blocks) + "\n", "utf-8")


def write_json(path: Path, content: dict) -> None:
    """A line for each entry of the second level, so that two releases can be compared by eye."""
    groups = (
        f"{json.dumps(name)}: {{\n"
        + ",\n".join(f"  {json.dumps(k)}: {json.dumps(v)}" for k, v in group.items())
        + "\n}"
        for name, group in content.items()
    )
    path.write_text("{\n" + ",\n".join(groups) + "\n}\n", "utf-8")


def main(commit: str) -> None:
    naming = ["git", "rev-parse", "--short=7", f"{commit}^{{commit}}"]
    short = subprocess.check_output(naming, cwd=ROOT, text=True).strip()
    warnings.simplefilter("ignore")
    with tempfile.TemporaryDirectory() as temporary:
        source, folder = export(commit, Path(temporary)), Path(temporary, "record")
        metadata = configparser.ConfigParser()
        metadata.read(source / "metadata.txt", "utf-8")
        target = RECORDS / f"{metadata['general']['version']}-{short}"
        if target.exists():
            sys.exit(f"{target} exists, and a release's record never changes.")
        import_checkout(source)
        provider, sample = start_qgis(), source / "resources" / "sample"
        folder.mkdir()
        write_json(folder / "algorithms.json", algorithm_interfaces(provider))
        write_json(folder / "core.json", core_interface())
        record_models(folder / "models", sample, Path(temporary))
        record_features(folder / "features")
        record_manual(source, folder / "manual")
        (folder / "copied_script.txt").write_text(copied_script(sample), "utf-8")
        record_studies(folder, sample, Path(temporary))
        for example in source.glob("resources/**/*.model3"):
            shutil.copy(example, folder)
        shutil.copytree(folder, target)
    print(f"Recorded in {target}. Commit it.")


if __name__ == "__main__":
    main(sys.argv[1])
