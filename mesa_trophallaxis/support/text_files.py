"""Reading text as editors and spreadsheets save it."""

import codecs
from pathlib import Path

from .checks import InputError, refusal

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",  # before UTF-16's mark, with which it begins
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def read_text(path: Path, max_megabytes: int) -> str:
    """A file's text with "\\n" for line ends."""
    return decode(path, read_bytes(path, max_megabytes))[0]


def read_bytes(path: Path, max_megabytes: int) -> bytes:
    """A file's bytes, if they are not too many."""
    try:
        with path.open("rb") as file:
            data = file.read(max_megabytes * 10**6 + 1)
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None
    if len(data) > max_megabytes * 10**6:
        raise InputError(f"{path} is larger than the {max_megabytes} MB allowed.")
    return data


def decode(path: object, data: bytes, encoding: str | None = None) -> tuple[str, str]:
    """The text and its encoding: the one given, or Unicode, or else a Western code page."""
    for candidate in [encoding] if encoding else _likely_encodings(data):
        try:
            text = data.decode(candidate).removeprefix("\ufeff")
        except UnicodeError:
            continue
        except LookupError:
            raise refusal("encoding", "the name of one, such as cp1251", encoding) from None
        if "\0" not in text:
            return text.replace("\r\n", "\n").replace("\r", "\n").removesuffix("\x1a"), candidate
    raise InputError(f"{path} is not a text file in {encoding or 'a usual encoding'}. Use UTF-8.")


def _likely_encodings(data: bytes) -> list[str]:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return [encoding]
    if b"\0" in data[:2]:  # UTF-16 without its mark
        return ["utf-16-be" if data[0] == 0 else "utf-16-le"]
    return ["utf-8", "cp1252", "latin-1"]
