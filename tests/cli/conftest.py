import json
from pathlib import Path
from types import SimpleNamespace

import pytest

from mixopt_pandas.cli import main


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Run a command in a folder that holds a small survey and its costs."""
    monkeypatch.chdir(tmp_path)
    Path("survey.csv").write_text(
        "Survey\n"
        "name,region,price,ram,screen,n\n"
        "a,north,$100,4GB,HD,1\n"
        "b,north,$130,8GB,HD,2\n"
        "c,south,$200,8GB,OLED,1\n"
        "d,south,$90,n/a,,3\n"
        "Total,,$520,,,7\n"
    )
    Path("costs.csv").write_text("quality,level,cost\nram,,5\nscreen,HD,10\n,OLED,60\n")

    def run(*arguments):
        status = main([part for a in arguments for part in (a.split() if type(a) is str else a)])
        out, err = capsys.readouterr()
        return SimpleNamespace(
            status=status,
            out=out,
            err=err,
            json=lambda: json.loads(out, parse_constant=pytest.fail),
        )

    return run
