"""The notebooks in examples/ run from top to bottom, in this Python."""

import os
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
NOTEBOOKS = sorted((ROOT / "examples").glob("*.ipynb"))


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
@pytest.mark.slow
def test_it_runs_draws_its_plots_and_writes_its_reports(path, tmp_path, monkeypatch):
    import nbformat
    from jupyter_client import KernelManager
    from nbclient import NotebookClient

    notebook = nbformat.read(path, as_version=4)
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert not any(cell.outputs for cell in code), "Stored outputs go stale; clear them."
    monkeypatch.setenv("PYTHONPATH", str(ROOT), prepend=os.pathsep)
    monkeypatch.delenv("MPLBACKEND", raising=False)
    kernel = KernelManager()
    kernel.kernel_spec.argv[0] = sys.executable
    NotebookClient(notebook, kernel, timeout=300).execute(cwd=tmp_path, cleanup_kc=True)

    outputs = [output for cell in code for output in cell.outputs]
    pictures = sum("image/png" in output.get("data", {}) for output in outputs)
    assert pictures == sum(".plot." in cell.source for cell in code) > 0
    assert not [output.text for output in outputs if "Warning" in output.get("text", "")]
    assert sorted(file.suffix for file in tmp_path.iterdir()) == [".html", ".xlsx"]
