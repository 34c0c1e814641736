"""Opening files that may be compressed, or lie in a zip archive."""

import bz2
import gzip
import lzma
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO, Any

from ..support.checks import InputError

File = Path | zipfile.Path

ZIP, PARQUET = b"PK\x03\x04", b"PAR1"  # the bytes with which such files begin
_UNPACKERS: dict[bytes, Callable[[IO[bytes]], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ": lzma.open,
}
_DAMAGED = (OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile)


@contextmanager
def files_in(path: Path) -> Iterator[list[File]]:
    """The files in a folder or a zip archive, without hidden ones. Any other file gives itself."""
    with ExitStack() as stack:
        files: list[File] = [path]
        with _explained(path):
            if path.is_dir():
                files = [each for each in sorted(path.iterdir()) if each.is_file()]
            elif path.is_file() and zipfile.is_zipfile(path):
                archive = stack.enter_context(zipfile.ZipFile(path))
                names = sorted(name for name in archive.namelist() if not name.endswith("/"))
                if any(member.flag_bits & 1 for member in archive.infolist()):
                    raise InputError(f"{path} needs a password. Unpack it first.")
                if not _is_one_document(names):
                    files = [zipfile.Path(archive, name) for name in names]
        yield [each for each in files if each is path or not each.name.startswith((".", "~$"))]


def _is_one_document(names: list[str]) -> bool:
    """Workbooks and NumPy's npz files are zip archives too."""
    is_workbook = any(name.startswith("xl/") or name == "mimetype" for name in names)
    return is_workbook or all(name.endswith(".npy") for name in names)


@contextmanager
def unpacked(file: File) -> Iterator[IO[bytes]]:
    """A stream of the file's bytes, unpacked if they are in the gzip, bzip2 or xz format."""
    with _explained(file), file.open("rb") as stream:
        start = stream.peek(8)  # type: ignore[attr-defined]
        unpack = next((each for mark, each in _UNPACKERS.items() if start.startswith(mark)), None)
        with unpack(stream) if unpack else stream as plain:
            if plain.peek(262)[257:262] == b"ustar" or start.startswith(b"\x28\xb5\x2f\xfd"):  # type: ignore[union-attr]
                raise InputError(f"{file} is a tar or Zstandard archive. Unpack it first.")
            yield plain


def read_unpacked(file: File, max_megabytes: int) -> bytes:
    """All of a file's bytes once unpacked, if they are not too many."""
    with unpacked(file) as stream:
        data = stream.read(max_megabytes * 10**6 + 1)
    if len(data) > max_megabytes * 10**6:
        raise InputError(f"{file} holds more than the {max_megabytes:,} MB allowed.")
    return data


@contextmanager
def _explained(file: File) -> Iterator[None]:
    """Turn the errors of a missing or damaged file into an InputError."""
    try:
        yield
    except (*_DAMAGED, NotImplementedError) as error:
        reason = getattr(error, "strerror", None) or f"it is damaged or incomplete ({error})"
        raise InputError(f"{file} cannot be read: {reason}.") from None
