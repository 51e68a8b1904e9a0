"""Keeps the Portuguese catalogue in step with the source, and compiles it.

Texts are found in the syntax tree and not by pylupdate, which misses calls with a trailing comma
and files `tr` under the enclosing class.
"""

from __future__ import annotations

import ast
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from xml.etree import ElementTree

ROOT = Path(__file__).resolve().parent.parent
CATALOGUE = ROOT / "i18n" / "pepita_pt_BR.ts"
PACKAGES = ("core", "algorithms", "plugin")
# Calls whose first argument is a text for users.
MARKERS = {"tr", "phrase", "Message", "Detail", "Remedy", "Caution", "PepitaError", "WriteError"}


def source_texts() -> list[str]:
    texts: dict[str, None] = {}
    for package in PACKAGES:
        for path in sorted((ROOT / package).rglob("*.py")):
            calls = [n for n in ast.walk(ast.parse(path.read_text("utf-8"))) if _is_marked(n)]
            for call in sorted(calls, key=lambda call: (call.lineno, call.col_offset)):
                text = call.args[0]
                if isinstance(text, (ast.JoinedStr, ast.BinOp, ast.IfExp)):
                    raise ValueError(f"{path}:{call.lineno}: a text must be one plain literal")
                if isinstance(text, ast.Constant):
                    texts[text.value] = None
    return list(texts)


def _is_marked(node: ast.AST) -> bool:
    return isinstance(node, ast.Call) and getattr(node.func, "id", "") in MARKERS and node.args


def read_catalogue() -> dict[str, str]:
    """Each text with its translation, which is empty while unfinished."""
    if not CATALOGUE.exists():
        return {}
    entries = {}
    for message in ElementTree.parse(CATALOGUE).iter("message"):
        translation = message.find("translation")
        finished = translation.get("type") is None
        entries[message.findtext("source")] = (translation.text or "") if finished else ""
    return entries


def write_catalogue(known: dict[str, str]) -> None:
    root = ElementTree.Element("TS", version="2.1", language="pt_BR", sourcelanguage="en")
    context = ElementTree.SubElement(root, "context")
    ElementTree.SubElement(context, "name").text = "Pepita"
    for text in source_texts():
        message = ElementTree.SubElement(context, "message")
        ElementTree.SubElement(message, "source").text = text
        state = {} if known.get(text) else {"type": "unfinished"}
        ElementTree.SubElement(message, "translation", state).text = known.get(text)
    ElementTree.indent(root)
    head = '<?xml version="1.0" encoding="utf-8"?>\n<!DOCTYPE TS>\n'
    CATALOGUE.write_text(head + ElementTree.tostring(root, "unicode") + "\n", "utf-8")


def find_lrelease() -> str:
    # Debian's /usr/bin/lrelease is only a chooser, which may have nothing to choose.
    debian = ("/usr/lib/qt5/bin/lrelease", "/usr/lib/qt6/bin/lrelease")
    for name in (*debian, "lrelease-qt5", "lrelease-qt6", "lrelease"):
        found = shutil.which(name)
        if found and subprocess.run([found, "-version"], capture_output=True).returncode == 0:
            return found
    sys.exit("Qt's lrelease was not found. Install Qt's translation tools (qttools5-dev-tools).")


def compile_catalogue() -> Path:
    compiled = CATALOGUE.with_suffix(".qm")
    # Qt maps a loaded catalogue into memory, so writing over it would crash whoever has it open.
    with tempfile.TemporaryDirectory(dir=compiled.parent) as folder:
        draft = Path(folder, compiled.name)
        subprocess.run([find_lrelease(), "-silent", CATALOGUE, "-qm", draft], check=True)
        return draft.replace(compiled)


if __name__ == "__main__":
    {
        "update": lambda: write_catalogue(read_catalogue()),
        "compile": compile_catalogue,
        "check-tools": find_lrelease,
    }[sys.argv[1]]()
