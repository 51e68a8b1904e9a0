"""Makes workbooks, and imports tables."""

import io
import zipfile
from xml.sax.saxutils import escape

from pepita.algorithms.framework.versions import is_null
from support.running import open_layer


def imported(run, path, **parameters):
    """The outcome also has the layer's `points`, `columns` and `crs`."""
    outcome = run("importtable", FILE=path, **{"OUTPUT": "memory:", **parameters})
    layer = open_layer(outcome["OUTPUT"])
    features = list(layer.getFeatures())
    outcome.points = [tuple(feature.geometry().asPoint()) for feature in features]
    outcome.columns = {
        field: [None if is_null(feature[field]) else feature[field] for feature in features]
        for field in layer.fields().names()
    }
    outcome.crs = layer.crs().authid()
    return outcome


def workbook(**sheets):
    """An xlsx file from lists of rows, in which None is an empty cell."""

    def cell(value, place):
        if isinstance(value, str):
            return f'<c r="{place}" t="inlineStr"><is><t>{escape(value)}</t></is></c>'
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
        kind = "application/vnd.openxmlformats-officedocument.spreadsheetml.worksheet+xml"
        book.writestr("[Content_Types].xml", f'<Types><Override ContentType="{kind}"/></Types>')
        book.writestr("xl/workbook.xml", f"<workbook><sheets>{listed}</sheets></workbook>")
        book.writestr("xl/_rels/workbook.xml.rels", f"<Relationships>{links}</Relationships>")
    return data.getvalue()
