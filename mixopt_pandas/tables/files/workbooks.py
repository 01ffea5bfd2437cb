"""Tell a workbook by its content, whatever it is called, and get one sheet's cells from it."""

from __future__ import annotations

import io
import warnings
import zipfile
from collections.abc import Hashable, Sequence

from mixopt_pandas.errors import MixoptError
from mixopt_pandas.notes import Note
from mixopt_pandas.tables.files.ods import ods_sheets
from mixopt_pandas.tables.files.sheets import (
    MAX_UNPACKED_BYTES,
    CellRows,
    StoredSheet,
    choose_sheet,
)
from mixopt_pandas.tables.files.xls import xls_sheets
from mixopt_pandas.tables.files.xlsx import xlsx_sheets

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
_LOCKED = Note("The workbook has a password; save a copy without one.", code="password_needed")


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _OLE))


def read_sheet(
    data: bytes, sheet: str | int | None, columns: Sequence[Hashable], notes: list[Note]
) -> CellRows:
    try:
        with warnings.catch_warnings():  # About styles and extensions, which do not matter here.
            warnings.filterwarnings("ignore", module="openpyxl")
            return choose_sheet(_sheets(data), sheet, columns, notes).read(notes)
    except (MixoptError, MemoryError):
        raise
    except ImportError as error:
        problem = f"Reading this workbook needs {error.name}; pip install it."
        raise MixoptError(problem, code="missing_package") from error
    except Exception as error:  # A damaged file can fail anywhere inside the libraries.
        if "encrypted" in str(error):
            raise MixoptError(_LOCKED) from error
        text = "The workbook is damaged or incomplete; open it in a spreadsheet and save it again."
        raise MixoptError(text, code="damaged_file") from error


def _sheets(data: bytes) -> list[StoredSheet]:
    if data.startswith(_OLE):
        if "EncryptedPackage".encode("utf-16-le") in data:
            raise MixoptError(_LOCKED)
        return xls_sheets(data)
    archive = zipfile.ZipFile(io.BytesIO(data))
    # zipfile never unpacks more than a member's stated size, so the statement can be trusted.
    if (size := sum(member.file_size for member in archive.infolist())) > MAX_UNPACKED_BYTES:
        raise MixoptError(
            f"The workbook unpacks to {size / 1e6:,.0f} MB and the limit is "
            f"{MAX_UNPACKED_BYTES / 1e6:,.0f} MB; save the sheet as CSV.",
            code="too_large",
        )
    names = set(archive.namelist())
    if "xl/workbook.xml" in names:
        return xlsx_sheets(data, archive)
    if "content.xml" in names:
        if b"encryption-data" in archive.read("META-INF/manifest.xml"):
            raise MixoptError(_LOCKED)
        return ods_sheets(archive)
    raise MixoptError("The file is not an xlsx, xlsm, xls or ods workbook; save it as xlsx or CSV.")
