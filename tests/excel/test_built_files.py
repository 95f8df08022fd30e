"""The committed template and add-in: current, well formed, and whole after a headless solve."""

import io
import re
import subprocess
import sys

import olefile
import openpyxl
import pytest
from lxml import etree
from oletools.olevba import VBA_Parser
from openxml_audit import OpenXmlValidator
from pyopenvba import ExcelFile
from support import books
from support.office import run_macro

from xl_owmr import read_workbook
from xl_owmr.excel import build, macros, signatures
from xl_owmr.excel.start import BUTTONS
from xl_owmr.layout.settings import FORMAT_VERSION
from xl_owmr.model.example import example_1

FILES = {"workbook_template.xlsm": build.template, "owmr.xlam": build.addin}
REBUILD = "Run: python -m xl_owmr.excel.build"


def macros_in(path):
    with ExcelFile(path) as file:
        return file.get_module("OwmrButtons").replace("\r\n", "\n")


@pytest.mark.parametrize("name", FILES)
def test_the_committed_file_is_not_stale(root, name):
    """Parts are compared unpacked, because two builds of zlib may pack them differently."""
    fresh = FILES[name](build.modules())
    assert books.parts(io.BytesIO(fresh)) == books.parts(root / name), REBUILD
    assert fresh == FILES[name](build.modules())
    assert build.GENERATED.read_text() == build.names_module(), REBUILD


@pytest.mark.parametrize("name", FILES)
def test_static_checks(root, name):
    assert OpenXmlValidator().validate(root / name).errors == []
    with ExcelFile(root / name) as file:
        assert file.validate() == []
    command = [sys.executable, "-m", "pyvbaanalysis", "--fail-level", "warning", root / name]
    run = subprocess.run(command, capture_output=True, text=True, check=False)
    assert run.returncode == 0, run.stdout + run.stderr
    found = {module: code for _, _, module, code in VBA_Parser(str(root / name)).extract_macros()}
    for module, source in build.modules().items():
        wanted = build.as_in_addin(source) if name == "owmr.xlam" else source
        assert found[f"{module}.bas"].splitlines() == wanted.splitlines()
        blocks = re.findall(r"^\s*If .* Then(?: '.*)?$", source, re.MULTILINE)
        assert len(blocks) == len(re.findall(r"^\s*End If", source, re.MULTILINE)), module


@pytest.mark.parametrize("name", FILES)
def test_every_button_has_its_macro_and_every_macro_its_action(root, name):
    parts, source = books.parts(root / name), macros_in(root / name)
    ribbon = etree.fromstring(parts[build.RIBBON_PART])
    ids = ribbon.xpath("//@id")
    assert len(ids) == len(set(ids))
    assert build.RIBBON_PART.encode() in parts["_rels/.rels"]
    actions = dict(re.findall(r'Public Sub (\w+)\(\)\n    Start "(\w+)"', source))
    assert sorted(ribbon.xpath("//@tag")) == sorted(actions)
    assert sorted(re.findall(r'Case "(\w+)": \1\n', source)) == sorted(actions)
    assert sorted(actions.values()) == sorted(macros.ACTIONS)
    for callback in ribbon.xpath("//@onAction | //@getVisible"):
        assert f"Public Sub {callback}(ByVal control As Object" in source
    on_sheet = re.findall(rb"\[0\]!(\w+)", parts.get("xl/drawings/vmlDrawing1.vml", b""))
    assert {macro.decode() for macro in on_sheet} <= set(actions)
    assert (
        (b"OwmrSolve" in on_sheet) == bool(ribbon.xpath("//@getVisible")) == (name != "owmr.xlam")
    )


def test_no_workbook_has_the_addins_callback(root):
    """Excel would run the active workbook's, which may lack the button."""
    ribbon = etree.fromstring(books.parts(root / "owmr.xlam")[build.RIBBON_PART])
    (callback,) = set(ribbon.xpath("//@onAction"))
    for path in [root / "workbook_template.xlsm", *root.glob("tests/formats/*.xlsm")]:
        assert f"Sub {callback}(" not in macros_in(path)


def test_the_wrappers_pass_the_arguments_that_python_declares():
    source = build.modules()["OwmrFunctions"]
    for name, (text, arguments) in signatures.FUNCTIONS.items():
        declared = ", ".join(f"Optional {argument} As Variant" for argument in arguments)
        passed = ", ".join(f"Plain({argument})" for argument in arguments)
        assert f"Function {name}({declared})" in source
        assert f'{name} = Answer("{name}", Array({passed}))' in source
        assert max(map(len, [text, *signatures.ARGUMENTS.values()])) <= 255  # Excel's limit


def test_the_template_opens_on_start_and_holds_example_1(root):
    book = openpyxl.load_workbook(root / "workbook_template.xlsm")
    assert (book.active.title, book["xlwings.conf"].sheet_state) == ("Start", "hidden")
    rows = [row for row in book["Settings"].values if row[2]]
    assert ("Format version", FORMAT_VERSION) in [row[:2] for row in rows]
    assert '"corrected,thesis"' in [
        v.formula1 for v in book["Settings"].data_validations.dataValidation
    ]
    assert read_workbook(root / "workbook_template.xlsm").problem == example_1()


def test_a_solved_copy_keeps_the_macros_ribbon_and_buttons(root, solved, office):
    path, _ = solved()
    before, after = books.parts(root / "workbook_template.xlsm"), books.parts(path)
    for part in (
        "xl/vbaProject.bin",
        build.RIBBON_PART,
        "xl/drawings/vmlDrawing1.vml",
        "_rels/.rels",
    ):
        assert after[part] == before[part]
    assert OpenXmlValidator().validate(path).errors == []
    with office.open(path, macros=True) as document:
        buttons = document.Sheets.getByName("Start").DrawPage
        assert [button.Control.Label for button in buttons] == list(BUTTONS)
        assert run_macro(document, "OwmrTabVisible", document, False)[1] == (True,)


def test_new_gives_the_template_and_never_overwrites_unasked(owmr, root, tmp_path):
    owmr("new", path := tmp_path / "a.xlsm")
    assert books.parts(path) == books.parts(root / "workbook_template.xlsm")
    assert "--force" in owmr("new", path, code=2).err
    owmr("new", path, "--force")
    owmr("new", plain := tmp_path / "a.xlsx")
    assert read_workbook(plain).problem == example_1()
    assert "already has" in owmr("new", tmp_path / "b.xlsx", "--into", plain, code=2).err
    assert "macros would be lost" in owmr("solve", path, "-o", plain, code=2).err


def test_new_into_does_not_mix_the_example_with_the_users_items(owmr, tmp_path):
    own = books.save(tmp_path / "own.xlsx", {"items ": books.example_rows()["Items"]})
    assert "Added Settings, Products, Retailers." in owmr("new", own, "--into", own).out
    assert [row[:2] for row in books.rows_of(own, "Products")] == [["Product", "Holding cost"]]


@pytest.mark.parametrize("name", FILES)
def test_the_vba_claims_no_compiled_form(root, name):
    """MS-OVBA 2.3.4.1 and 2.3.4.3, read with another library than the one that wrote it."""
    with olefile.OleFileIO(books.parts(root / name)[build.VBA_PART]) as project:
        assert project.openstream("VBA/_VBA_PROJECT").read() == b"\xcc\x61\xff\xff\x00\x00\x00"
        assert not [path for path in project.listdir() if path[-1].startswith("__SRP_")]
        for module in build.modules():  # Compressed source begins with 1, and has no cache before.
            assert project.openstream(f"VBA/{module}").read(1) == b"\x01"
