import runpy
from pathlib import Path

from mixopt_pandas import data


def test_the_generator_makes_the_shipped_files(tmp_path):
    script = Path(__file__).parents[1] / "examples" / "make_demo_data.py"
    runpy.run_path(str(script))["write_files"](tmp_path)
    files = list(data.SURVEY_FILE.parent.glob("*.csv"))
    assert len(files) == len(list(tmp_path.iterdir()))
    for shipped in files:
        assert (tmp_path / shipped.name).read_text() == shipped.read_text()
