"""``python -m xl_owmr.excel.build``: the template and the add-in, from the text in this folder.

It needs the ``test`` extra. The same sources give the same bytes.
"""

import io
import tempfile
from collections.abc import Mapping
from pathlib import Path

import xlsxwriter
from pyopenvba import ExcelFile
from pyopenvba.cfb import CFB

from xl_owmr.cells.page import Page
from xl_owmr.excel import names
from xl_owmr.excel.signatures import ARGUMENTS, FUNCTIONS
from xl_owmr.excel.start import draw_start
from xl_owmr.layout import results
from xl_owmr.model.example import example_1
from xl_owmr.model.settings import Settings
from xl_owmr.report import totals
from xl_owmr.report.parameters import problem_pages
from xl_owmr.xlsx.book import WORKBOOK_TYPES, FileBook

HERE = Path(__file__).parent
GENERATED = HERE / "vba" / "OwmrNames.bas"
ADDIN_TYPE = "application/vnd.ms-excel.addin.macroEnabled.main+xml"
VBA_PART = "xl/vbaProject.bin"
#: MS-OVBA 2.3.4.1: the version 0xFFFF and no cache, so that any Excel compiles the source
NOT_COMPILED = bytes.fromhex("CC61 FFFF 00 0000")
RIBBON_PART = "customUI/customUI.xml"
RIBBON_LINK = "http://schemas.microsoft.com/office/2006/relationships/ui/extensibility"


def names_module() -> str:
    """The VBA module that holds what Python declares."""
    texts = {
        "ADDIN_FILE": names.ADDIN_FILE,
        "INTERPRETER_FILE": names.INTERPRETER_FILE,
        "CONFIG_SHEET": names.CONFIG_SHEET,
        "CONFIG_MARK": names.CONFIG_MARK,
        "FAILED_MARK": names.FAILED_MARK,
        "PYTHON_MACROS": "xl_owmr.excel.macros",
        "PYTHON_FUNCTIONS": "xl_owmr.excel.functions",
        "FORMULAS_SHEET": results.FORMULAS,
        "PART_LABELS": ",".join(results.PART_LABELS.values()),
        "T0_LABEL": results.T0_LABEL,
    }
    lines = [
        'Attribute VB_Name = "OwmrNames"',
        "' Written by xl_owmr/excel/build.py from what Python declares. Do not edit it.",
        "Option Explicit",
        "Option Private Module",
        "",
        *(f'Public Const {key} As String = "{text}"' for key, text in texts.items()),
        f"Public Const HEADER_ROW As Long = {totals.FIRST_ROW}",
        f"Public Const EDITION As Long = {names.EDITION}",
        "",
        "Public Sub DescribeFunctions()",
        "    Dim excel As Object ' Late-bound, since not every Excel takes help for arguments.",
        "    Set excel = Application",
        "    On Error Resume Next",
    ]
    for name, (text, arguments) in FUNCTIONS.items():
        hints = ", _\n        ".join(f'"{ARGUMENTS[key]}"' for key in arguments)
        lines.append(
            f'    excel.MacroOptions Macro:="{name}", Category:="OWMR", _\n'
            f'        Description:="{text}", _\n'
            f"        ArgumentDescriptions:=Array( _\n        {hints})"
        )
    return "\n".join([*lines, "End Sub", ""])


def modules() -> dict[str, str]:
    """The source of every VBA module, by name."""
    sources = {path.stem: path.read_text("ascii") for path in sorted(HERE.glob("vba/*.bas"))}
    return sources | {GENERATED.stem: names_module()}


def template(sources: Mapping[str, str]) -> bytes:
    """The macro workbook, with Example 1 unsolved."""
    pages = problem_pages(example_1(), Settings())
    return _with_macros(_sheets(pages), sources, WORKBOOK_TYPES[".xlsm"], _ribbon())


def addin(sources: Mapping[str, str]) -> bytes:
    """The same macros and ribbon, for any workbook."""
    ribbon = _ribbon().replace(b' getVisible="OwmrTabVisible"', b"")
    renamed = {name: as_in_addin(source) for name, source in sources.items()}
    return _with_macros(_sheets([]), renamed, ADDIN_TYPE, as_in_addin(ribbon.decode()).encode())


def as_in_addin(text: str) -> str:
    """Give the ribbon's callback a name that no workbook and no other add-in has."""
    return text.replace("OwmrRibbonClick", "XlOwmrAddinRibbonClick")


def _ribbon() -> bytes:
    return (HERE / "ribbon.xml").read_text("ascii").encode()


def _sheets(pages: list[Page]) -> FileBook:
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        book.set_vba_name("ThisWorkbook")
        first = book.add_worksheet("Start")
        if pages:
            draw_start(book, first)
            for page in pages:
                book.add_worksheet(page.name)
            config = book.add_worksheet(names.CONFIG_SHEET)
            config.set_column(0, 1, 40, book.add_format({"num_format": "@"}))
            config.write_string(0, 0, names.CONFIG_MARK)
            config.hide()
        for number, sheet in enumerate(book.worksheets(), 1):
            sheet.set_vba_name(f"Sheet{number}")
    built = FileBook.undated(buffer.getvalue())
    built.draw(pages)
    return built


def _with_macros(book: FileBook, sources: Mapping[str, str], kind: str, ribbon: bytes) -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "book.xlsm")
        book.save(path)
        with ExcelFile(path) as file:
            project = file.add_vba_project()
            for name, source in sources.items():
                project.add_module(name, source.replace("\n", "\r\n"))
            file.save()
        book = FileBook.open(path)
    with book.package.open(VBA_PART) as stream:
        project = CFB.from_bytes(stream.read())
    project.write_stream_in_storage("VBA", "_VBA_PROJECT", NOT_COMPILED)
    book.package.write(VBA_PART, project.to_bytes())
    book.package.write(RIBBON_PART, ribbon)
    book.package.link("", RIBBON_LINK, RIBBON_PART)
    book.package.declare(book.part, kind)
    return book.package.to_bytes()


if __name__ == "__main__":
    GENERATED.write_text(names_module(), "ascii", newline="\n")
    for file_name, make in ((names.TEMPLATE_FILE, template), (names.ADDIN_FILE, addin)):
        (HERE.parent.parent / file_name).write_bytes(make(modules()))
        print(f"Wrote {file_name}")
