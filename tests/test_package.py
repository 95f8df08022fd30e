"""The package loads its names late, since each click in Excel starts Python anew."""

import subprocess
import sys

import pytest

import xl_owmr


def loaded_by(code, cwd):
    script = f"import sys\ntry:\n    {code}\nfinally:\n    print('', *sys.modules)"
    done = subprocess.run([sys.executable, "-c", script], cwd=cwd, capture_output=True, check=True)
    return set(done.stdout.decode().splitlines()[-1].split())


def test_every_public_name_is_there_and_no_other():
    assert all(getattr(xl_owmr, name).__name__ == name for name in xl_owmr.__all__)
    assert set(xl_owmr.__all__) <= set(dir(xl_owmr))
    with pytest.raises(ImportError):
        from xl_owmr import np  # noqa: F401


def test_importing_it_loads_nothing_heavy(root):
    assert "numpy" not in loaded_by("import xl_owmr", root)


def test_a_plain_solve_loads_no_library_that_it_does_not_use(root, tmp_path):
    arguments = ["solve", "examples/example_1.xlsx", "-o", str(tmp_path / "out.xlsx")]
    loaded = loaded_by(f"from xl_owmr.cli import main; main({arguments!a})", root)
    assert "numpy" in loaded
    assert not loaded & {"scipy", "pydantic", "xlwings", "pandas", "python_calamine", "distributed"}
    assert not loaded & {"xl_owmr.forecasting", "xl_owmr.simulate", "xl_owmr.excel"}


def test_the_examples_are_copied_out_and_a_changed_one_is_kept(owmr, root, tmp_path):
    owmr("examples", tmp_path)
    sales = tmp_path / "coffee_sales.csv"
    assert sales.read_bytes() == (root / "examples" / sales.name).read_bytes()
    owmr("examples", tmp_path)
    sales.write_text("mine")
    assert "--force" in owmr("examples", tmp_path, code=2).err
    assert sales.read_text() == "mine"
