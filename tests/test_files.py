import os

import pytest

from mixopt_pandas.errors import MixoptError
from mixopt_pandas.files import atomic_write

posix = pytest.mark.skipif(os.name != "posix", reason="uses POSIX modes and links")


def write(path, text, error=None):
    with atomic_write(path) as temporary:
        assert temporary.suffix == path.suffix
        temporary.write_text(text)
        if error:
            raise error


def test_a_failure_leaves_the_old_file_whole(tmp_path):
    path = tmp_path / "a.xlsx"
    write(path, "old")
    with pytest.raises(KeyboardInterrupt):
        write(path, "half", KeyboardInterrupt)
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("a.xlsx", "old")]


@posix
def test_permissions_are_normal_and_links_are_written_through(tmp_path):
    (tmp_path / "plain").touch()
    path, link = tmp_path / "a.csv", tmp_path / "link.csv"
    write(path, "old")
    assert path.stat().st_mode == (tmp_path / "plain").stat().st_mode
    path.chmod(0o640)
    link.symlink_to(path)
    write(link, "new")
    assert (path.read_text(), path.stat().st_mode & 0o777) == ("new", 0o640)


def test_a_file_locked_by_excel(tmp_path, monkeypatch):
    def locked(*_):
        raise PermissionError(13, "The file is being used by another process")

    monkeypatch.setattr(os, "replace", locked)
    with pytest.raises(MixoptError, match="open in Excel"):
        write(tmp_path / "a.xlsx", "new")
    assert list(tmp_path.iterdir()) == []


def test_a_missing_folder_and_a_folder_in_the_way(tmp_path):
    with pytest.raises(MixoptError, match="folder does not exist"):
        write(tmp_path / "missing" / "a.csv", "new")
    with pytest.raises(MixoptError, match="is a folder"):
        write(tmp_path, "new")
