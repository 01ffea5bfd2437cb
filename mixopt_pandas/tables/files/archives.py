"""A table's file inside a zip or gzip file, as survey tools deliver it."""

from __future__ import annotations

import gzip
import io
import zipfile
from pathlib import PurePosixPath

from mixopt_pandas.errors import MixoptError
from mixopt_pandas.messages import listing
from mixopt_pandas.tables.files.sheets import MAX_UNPACKED_BYTES

_TABLES = {".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".ods", ".sav", ".zsav", ".dta", ".parquet"}
#: SurveyMonkey packs tables of these names, which describe the survey, beside the responses.
_COMPANIONS = {"collectorlist", "pageorder"}
#: Workbooks and other office documents are zip files too, and have one of these.
_DOCUMENT_PARTS = {"[Content_Types].xml", "xl/workbook.xml", "content.xml"}


def unpacked(data: bytes) -> bytes:
    """The one table that an archive holds. Any other file is returned as it is."""
    try:
        if data.startswith(b"\x1f\x8b"):
            with gzip.open(io.BytesIO(data)) as stream:
                content = stream.read(MAX_UNPACKED_BYTES + 1)
            _check_size(len(content))
            if content[257:262] == b"ustar":
                raise MixoptError("The file is a tar archive; unpack it, and give the table in it.")
            return content
        if data.startswith(b"PK\x03\x04") and zipfile.is_zipfile(io.BytesIO(data)):
            with zipfile.ZipFile(io.BytesIO(data)) as archive:
                member = _table_in(archive)
                return data if member is None else _read(archive, member)
    except (MixoptError, MemoryError):
        raise
    except Exception as error:  # Each method of compression has errors of its own.
        problem = (
            "The compressed file is damaged or of an unusual kind; unpack it, or get it again."
        )
        raise MixoptError(problem, code="damaged_file") from error
    return data


def _table_in(archive: zipfile.ZipFile) -> str | None:
    if _DOCUMENT_PARTS & {*archive.namelist()}:
        return None
    # macOS adds a hidden twin of each file.
    names = [name for name in archive.namelist() if not PurePosixPath(name).name.startswith(".")]
    tables = [name for name in names if PurePosixPath(name).suffix.lower() in _TABLES]
    tables = tables or [name for name in names if name.lower().endswith(".txt")]
    responses = [name for name in tables if PurePosixPath(name).stem.lower() not in _COMPANIONS]
    if 0 < len(responses) < len(tables):
        # SurveyMonkey may give the same responses twice, in the folders CSV and Excel.
        is_one = len({PurePosixPath(name).stem for name in responses}) == 1
        is_one &= len({PurePosixPath(name).suffix for name in responses}) == len(responses)
        tables = responses[:1] if is_one else responses
    if len(tables) > 1:
        raise MixoptError(
            f"The zip file holds {len(tables):,} tables ({listing(tables)}); unpack it, and give "
            "the one to read.",
            code="several_tables",
        )
    return tables[0] if tables else None


def _read(archive: zipfile.ZipFile, name: str) -> bytes:
    member = archive.getinfo(name)
    if member.flag_bits & 1:
        raise MixoptError("The zip file has a password; unpack it first.", code="password_needed")
    _check_size(member.file_size)
    with archive.open(member) as stream:
        return stream.read(member.file_size + 1)


def _check_size(size: int) -> None:
    if size > MAX_UNPACKED_BYTES:
        problem = f"The file unpacks to over {MAX_UNPACKED_BYTES / 1e6:,.0f} MB, which is the limit"
        raise MixoptError(problem, "; unpack it yourself first.", code="too_large")
