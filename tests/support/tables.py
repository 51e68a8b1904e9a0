"""Makes workbooks, and imports tables."""

import io
import zipfile
from xml.sax.saxutils import escape, quoteattr

from pepita.algorithms.framework.versions import is_null
from support.running import open_layer


def imported(run, path, **parameters):
    """The outcome also has the layer's `points`, `columns` and `crs`."""
    outcome = run("importtable", FILE=path, **{"OUTPUT": "memory:", **parameters})
    layer = open_layer(outcome["OUTPUT"])
    features = list(layer.getFeatures())
    outcome.points = [tuple(feature.geometry().boundingBox().center()) for feature in features]
    outcome.columns = {
        field: [None if is_null(feature[field]) else feature[field] for feature in features]
        for field in layer.fields().names()
    }
    outcome.crs = layer.crs().authid()
    return outcome


def workbook(**sheets):
    """An xlsx file from lists of rows, in which None is an empty cell.

    A pair is a number with its format: a code, or the number of a built-in one.
    """
    formats = []

    def cell(value, place):
        if isinstance(value, str):
            return f'<c r="{place}" t="inlineStr"><is><t>{escape(value)}</t></is></c>'
        if isinstance(value, tuple):
            formats.append(value[1])
            return f'<c r="{place}" s="{len(formats)}"><v>{value[0]}</v></c>'
        return "" if value is None else f'<c r="{place}"><v>{value}</v></c>'

    data, listed, links = io.BytesIO(), "", ""
    with zipfile.ZipFile(data, "w") as book:
        for index, (name, rows) in enumerate(sheets.items(), 1):
            body = ""
            for number, row in enumerate(rows, 1):
                cells = "".join(cell(v, f"{letter}{number}") for letter, v in zip("ABCDEFG", row))
                body += f'<row r="{number}">{cells}</row>' if cells else ""
            part = f"worksheets/sheet{index}.xml"
            book.writestr(f"xl/{part}", f"<worksheet><sheetData>{body}</sheetData></worksheet>")
            listed += f'<sheet name="{name}" sheetId="{index}" r:id="r{index}"/>'
            links += f'<Relationship Id="r{index}" Type="/worksheet" Target="{part}"/>'
        if formats:
            book.writestr("xl/styles.xml", _styles(formats))
        kind = "application/vnd.openxmlformats-officedocument.spreadsheetml.worksheet+xml"
        book.writestr("[Content_Types].xml", f'<Types><Override ContentType="{kind}"/></Types>')
        book.writestr("xl/workbook.xml", f"<workbook><sheets>{listed}</sheets></workbook>")
        book.writestr("xl/_rels/workbook.xml.rels", f"<Relationships>{links}</Relationships>")
    return data.getvalue()


def _styles(formats):
    ids = [code if isinstance(code, int) else 164 + index for index, code in enumerate(formats)]
    codes = "".join(
        f'<numFmt numFmtId="{format_id}" formatCode={quoteattr(code)}/>'
        for format_id, code in zip(ids, formats)
        if isinstance(code, str)
    )
    styles = "".join(f'<xf numFmtId="{format_id}"/>' for format_id in [0, *ids])
    return f"<styleSheet><numFmts>{codes}</numFmts><cellXfs>{styles}</cellXfs></styleSheet>"
