"""Read text as people save it: any Unicode encoding, a Windows code page, any line ending."""

import codecs
import locale
import re
import sys
import warnings
from pathlib import Path

from swarmsweep.errors import InputError

_STRAY = re.compile("[\udc80-\udcff]")  # how `surrogateescape` keeps a byte that is not UTF-8
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(
    path: Path, most_bytes: int, encoding: str | None = None, advice: str = "save the file as UTF-8"
) -> str:
    """`advice` is what to do if the encoding has to be guessed, and the guess looks wrong."""
    try:
        with path.open("rb") as file:
            data = file.read(most_bytes + 1)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    if len(data) > most_bytes:
        raise InputError(f"{path} is larger than the limit of {most_bytes // 10**6:,} MB.")
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"PAR1", b"%PDF")):
        raise InputError(f"{path} is not a text file. Save it as plain text (CSV for a table).")
    try:
        text = _decode(data, path, encoding, advice)
    except UnicodeDecodeError:
        text = "\0"
    if "\0" in text:
        raise InputError(f"{path} is not text in an encoding that is known. Save it as UTF-8.")
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def _decode(data: bytes, path: Path, encoding: str | None, advice: str) -> str:
    if encoding is not None:
        return _decode_as(data, path, encoding)
    for mark, marked in _MARKS:
        if data.startswith(mark):
            return data.decode(marked)
    if b"\0" in data:  # UTF-16 without its mark
        return data.decode("utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be")
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError as error:
        line = _line_at(data, error.start)
    page = locale.getencoding() if sys.platform == "win32" else "cp1252"
    text = data.decode("utf-8", "surrogateescape")
    strays = _STRAY.findall(text)
    if 2 * len(strays) <= sum(not character.isascii() for character in text):
        reading = f"is UTF-8 with stray bytes (line {line}), which are read"
        text = _STRAY.sub(
            lambda byte: byte[0].encode("utf-8", "surrogateescape").decode(page, "replace"), text
        )
    else:
        reading, text = f"is not UTF-8 (line {line}), so it is read", data.decode(page, "replace")
    warnings.warn(
        f"{path} {reading} as code page {page}. If a name looks wrong, {advice}.", stacklevel=1
    )
    return text


def _decode_as(data: bytes, path: Path, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except (LookupError, TypeError):
        raise InputError(
            f"Unknown encoding {encoding!r}. Give one such as utf-8, gbk, big5, cp932, cp949 or "
            "cp1251."
        ) from None
    except UnicodeError as error:
        line = _line_at(data, getattr(error, "start", 0))
        raise InputError(
            f"{path}, line {line}, is not in {encoding}. Name another encoding."
        ) from None


def _line_at(data: bytes, place: int) -> int:
    return data[:place].count(b"\n") + 1
