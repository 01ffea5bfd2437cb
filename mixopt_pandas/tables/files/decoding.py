"""Bytes in whatever encoding a spreadsheet or editor chose, to UTF-8."""

from __future__ import annotations

import codecs
import re

from mixopt_pandas.errors import MixoptError
from mixopt_pandas.messages import quote
from mixopt_pandas.notes import Note, passing, setting

# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = (
    *(f"cp125{page}" for page in (2, 0, 1, 3, 4, 5, 6, 7, 8)),
    *("cp932", "gb18030", "cp949", "cp950", "cp874", "mac_roman", "cp850"),
)
_WESTERN = frozenset("€£¥¢°²³µ×·–—‘’“”„…«»®©™§±½¼¾ªº¿¡´\u00a0ßœŒÿ")
_WESTERN |= {letter for low in "àáâãäåæçèéêëìíîïñòóôõöøùúûü" for letter in (low, low.upper())}
_CONTROL = re.compile(rb"[\x01-\x08\x0e-\x19]")


def to_utf8(data: bytes, encoding: str | None) -> tuple[bytes, list[Note]]:
    """A text file as UTF-8 with no byte-order mark, and a note if its encoding was a guess."""
    notes: list[Note] = []
    encoding = encoding or _marked_encoding(data)
    if encoding is not None:
        data = _decode(data, encoding).encode("utf-8", "replace")
    elif len(_CONTROL.findall(data[:4096])) > 8:
        raise MixoptError("The file is not a table of text; save it as CSV or xlsx.")
    elif not data.isascii() and not _is_utf8(data):
        text, note = _guess(data.removeprefix(codecs.BOM_UTF8))
        data, notes = text.encode(), [note]
    # Old exports pad with NULs and end with Ctrl-Z. Joined files repeat the byte-order mark.
    if not data.isascii():
        data = data.replace(codecs.BOM_UTF8, b"")
    if b"\0" in data:
        data = data.replace(b"\0", b"")
    return data[:-1] if data.endswith(b"\x1a") else data, notes


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:2000]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 5 and min(even, odd) < max(even, odd) / 10:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _decode(data: bytes, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding, "replace").count("\n") + 1
        raise MixoptError(
            f"Line {line} is not {encoding} text; save the file as CSV UTF-8, ",
            ("or pass the right ", setting("encoding"), "."),
            code="wrong_encoding",
        ) from None
    except (LookupError, TypeError, ValueError):
        raise _no_such_encoding(encoding) from None


def codec_name(encoding: str) -> str:
    """Python's one name for an encoding of text, however it is spelled."""
    try:
        "".encode(encoding)  # Unlike `codecs.lookup`, this refuses codecs such as "hex".
        return codecs.lookup(encoding).name
    except (LookupError, TypeError, ValueError):
        raise _no_such_encoding(encoding) from None


def _no_such_encoding(encoding: str) -> MixoptError:
    problem = f"There is no encoding {quote(encoding)}; try 'utf-8' or 'cp1252'."
    return MixoptError(problem, code="wrong_encoding")


def _is_utf8(data: bytes) -> bool:
    try:
        data.decode()
    except UnicodeDecodeError:
        return False
    return True


def _guess(data: bytes) -> tuple[str, Note]:
    if (mended := _mostly_utf8(data)) is not None:
        text = "The file mixes UTF-8 with Windows text; its stray bytes were read as cp1252."
        return mended, Note(text, code="encodings_mixed")
    sample = b"\n".join(list(dict.fromkeys(x for x in data.splitlines() if not x.isascii()))[:500])
    encoding = "cp1252" if _looks_western(sample) else _detect(sample)
    text = f"The file is not UTF-8 and was read as {encoding}; "
    note = Note(text, passing("encoding"), " if text looks wrong.", code="encoding_guessed")
    return data.decode(encoding, "replace"), note


def _mostly_utf8(data: bytes) -> str | None:
    """Text pasted from one file into another leaves a few Windows bytes among good UTF-8."""
    text = data.decode("utf-8", "surrogateescape")
    stray = re.compile("[\udc80-\udcff]")
    bad = len(stray.findall(text))
    good = len(text) - len(text.encode("ascii", "ignore")) - bad
    if good < 2 * bad:
        return None
    return stray.sub(lambda s: bytes([ord(s[0]) - 0xDC00]).decode("cp1252", "replace"), text)


def _looks_western(sample: bytes) -> bool:
    """Whether the bytes make sense as cp1252.

    Encoding detectors need prose, and often misjudge a table's few accents and currency signs.
    """
    text = sample.decode("cp1252", "replace")
    runs = re.findall(r"[^\x00-\x7f]+", text)
    misplaced = re.search(r"[^\W\d][³¼½¾£¥][^\W\d]|z³|\d ?[Û¤]|Û ?\d", text)
    return not misplaced and all(
        set(run) <= _WESTERN and sum(map(str.isalpha, run)) <= 2 for run in runs
    )


def _detect(sample: bytes) -> str:
    from charset_normalizer import from_bytes

    words = b" ".join(re.findall(rb"[^,;\t\n]*[\x80-\xff][^,;\t\n]*", sample[:20_000]))
    best = from_bytes(words, cp_isolation=list(_CODE_PAGES), threshold=1.0).best()
    return "cp1252" if best is None else best.encoding
