"""What a model was given, and workbooks to give it."""

import io
import zipfile

import xlsxwriter

from costnet.compiler.model.members import Members
from costnet.grammar import tree


def values(network):
    """By parameter that has data: its value, or the entries of an array. Sets come as lists."""
    arrays = {s.name.name for s in network.text.statements if isinstance(s, tree.Param) and s.axes}

    def plain(value):
        return list(value) if isinstance(value, Members | tuple) else value

    return {
        name: list(map(plain, entries)) if name in arrays else plain(entries[0])
        for name, entries in network.text.data.items()
    }


def xlsx(sheets, change=None):
    """The bytes of a workbook, from lists of rows by name. `change` gets the workbook last."""
    data = io.BytesIO()
    with xlsxwriter.Workbook(data, {"in_memory": True, "default_date_format": "d/m/yy"}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for at, row in enumerate(rows):
                sheet.write_row(at, 0, row)
        if change:
            change(book)
    return data.getvalue()


def ods(tables):
    """The bytes of a workbook, from the XML of its tables."""
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text", "manifest")
    )
    body = f"<office:body><office:spreadsheet>{tables}</office:spreadsheet></office:body>"
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": f"<manifest:manifest {spaces}/>",
            "content.xml": f"<office:document-content {spaces}>{body}</office:document-content>",
        }
    )


def ods_table(name, rows):
    """A cell is a number, a text, or the XML of one."""

    def cell(value):
        if isinstance(value, int | float):
            return f'<table:table-cell office:value-type="float" office:value="{value}"/>'
        if value.startswith("<"):
            return value
        text = f"<text:p>{value}</text:p>"
        return f'<table:table-cell office:value-type="string">{text}</table:table-cell>'

    lines = "".join(f"<table:table-row>{''.join(map(cell, r))}</table:table-row>" for r in rows)
    return f'<table:table table:name="{name}">{lines}</table:table>'


def zipped(members):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return data.getvalue()


def unzipped(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}
