import runpy
from pathlib import Path

from mixopt_pandas import data


def test_the_generator_makes_the_shipped_files(tmp_path):
    script = Path(__file__).parents[1] / "examples" / "make_demo_data.py"
    runpy.run_path(str(script))["write_files"](tmp_path)
    for shipped in (data.SURVEY_FILE, data.EXPORT_FILE, data.COSTS_FILE, data.COMPETITORS_FILE):
        assert (tmp_path / shipped.name).read_text() == shipped.read_text()
