"""Puts texts and numbers in the user's language. All texts share one context in the catalogue."""

from __future__ import annotations

import configparser
import math
from pathlib import Path
from typing import Any

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QCoreApplication, QLocale, QTranslator

from ...core.messages import Message, format_number

ROOT = Path(__file__).resolve().parents[2]
RESOURCES = ROOT / "resources"


def tr(template: str, /, **values: Any) -> str:
    """Translates a text and fills its `{placeholders}`."""
    return render(Message(template, **values))


def render(message: Message) -> str:
    return message.render(lambda text: QCoreApplication.translate("Pepita", text), decimal_point())


def decimal_point() -> str:
    return str(QLocale().decimalPoint())


def number(value: float, digits: int = 4) -> str:
    """A number for people to read. Data files never go through here."""
    return format_number(value, digits, decimal_point())


def amount(value: float) -> str:
    """A quantity to buy or to apply: whole if it is large, and with its thousands apart."""
    if not 10_000 <= abs(value) < 1e15:
        return number(value)
    return f"{value:,.0f}".replace(",", "\N{NO-BREAK SPACE}")


def p_value_text(value: float) -> str:
    """To three decimals, as papers print it."""
    text = "–" if math.isnan(value) else "< 0.001" if value < 0.001 else f"{value:.3f}"
    return text.replace(".", decimal_point()).replace(" ", "\N{NO-BREAK SPACE}")


def p_statement(value: float) -> str:
    text = p_value_text(value)
    return "\N{NO-BREAK SPACE}".join(["p", *["="] * (text[0] != "<"), text])


def plugin_version() -> str:
    metadata = configparser.ConfigParser(interpolation=None)
    metadata.read(ROOT / "metadata.txt", "utf-8")
    return metadata["general"]["version"]


def install_translator(locale: str | None = None) -> QTranslator | None:
    """Gives any Portuguese locale the Brazilian catalogue. The caller keeps the translator."""
    if not (locale or QgsApplication.locale() or "").lower().startswith("pt"):
        return None
    translator = QTranslator()
    if not translator.load(str(ROOT / "i18n" / "pepita_pt_BR.qm")):
        return None
    QCoreApplication.installTranslator(translator)
    return translator
