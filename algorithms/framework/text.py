"""Puts texts and numbers in the user's language. All texts share one context in the catalogue."""

from __future__ import annotations

import configparser
import math
from pathlib import Path

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QCoreApplication, QLocale, QTranslator

from ...core import quantities
from ...core.messages import Message, format_number

ROOT = Path(__file__).resolve().parents[2]
RESOURCES = ROOT / "resources"
# An amount from here up is written whole. Below it, four significant digits lose no whole unit.
_SMALLEST_WHOLE_AMOUNT = 10_000
# From here up, the last digits of a whole number would be beyond a float's precision.
_LARGEST_WHOLE_AMOUNT = 1e15


def tr(template: str, /, **values: object) -> str:
    """Translates a text and fills its `{placeholders}`."""
    return render(Message(template, **values))


def render(message: Message) -> str:
    """The message in the user's language, with their decimal mark."""
    return message.render(lambda text: QCoreApplication.translate("Pepita", text), decimal_point())


def decimal_point() -> str:
    """The decimal mark of the user's locale."""
    return str(QLocale().decimalPoint())


def number(value: float, digits: int = 4) -> str:
    """A number for people to read. Data files never go through here."""
    return format_number(value, digits, decimal_point())


def quantity(value: float, unit: str) -> str:
    """A number with its unit, which may be empty."""
    return render(quantities.quantity(value, unit))


def amount(value: float) -> str:
    """A quantity to buy or to apply: whole if it is large, and with spaces between thousands."""
    if not _SMALLEST_WHOLE_AMOUNT <= abs(value) < _LARGEST_WHOLE_AMOUNT:
        return number(value)
    return f"{value:,.0f}".replace(",", "\N{NO-BREAK SPACE}")


def p_value_text(value: float) -> str:
    """A p-value to three decimals, as papers print it."""
    if math.isnan(value):
        text = "–"
    elif value < 0.001:
        text = "< 0.001"
    else:
        text = f"{value:.3f}"
    return text.replace(".", decimal_point()).replace(" ", "\N{NO-BREAK SPACE}")


def p_statement(value: float) -> str:
    """A p-value as a statement, such as "p = 0.042" or "p < 0.001"."""
    text = p_value_text(value)
    words = ["p", text] if text.startswith("<") else ["p", "=", text]
    return "\N{NO-BREAK SPACE}".join(words)


def plugin_version() -> str:
    metadata = configparser.ConfigParser(interpolation=None)
    metadata.read(ROOT / "metadata.txt", "utf-8")
    return metadata["general"]["version"]


def install_translator(locale: str | None = None) -> QTranslator | None:
    """Gives any Portuguese locale the Brazilian catalogue. The caller keeps the translator."""
    locale = locale or QgsApplication.locale() or ""
    if not locale.lower().startswith("pt"):
        return None
    translator = QTranslator()
    if not translator.load(str(ROOT / "i18n" / "pepita_pt_BR.qm")):
        return None
    QCoreApplication.installTranslator(translator)
    return translator
