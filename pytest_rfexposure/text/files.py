"""Read files as people save them, and write files whole or not at all."""

from __future__ import annotations

import codecs
import os
import re
import stat
from collections.abc import Sequence
from pathlib import Path

from ..errors import InputError, Location

# UTF-32 LE starts like UTF-16 LE, so it goes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)

#: Follows a file's name in the fault that says so.
IS_ABSENT = " does not exist. Correct the path, or build the firmware first"
#: Stands in `read_text`'s result for each byte that is not UTF-8.
UNDECODED = re.compile("[\udc80-\udcff]")


def relative_name(path: Path, root: Path) -> str:
    """The path as ids, locks and reports give it: from the root, with `/`."""
    try:
        return Path(os.path.relpath(path, root)).as_posix()
    except ValueError:  # another drive
        return path.as_posix()


def read_bytes(path: Path, name: str, limit_mb: int) -> bytes:
    try:
        status = path.stat()
        if not stat.S_ISREG(status.st_mode):
            raise InputError(f"{name} is not a regular file. Name a file, not a folder or device")
        if status.st_size > limit_mb << 20:
            raise InputError(f"{name} is larger than the limit of {limit_mb} MB. Split it")
        return path.read_bytes()
    except FileNotFoundError:
        raise InputError(f"{name}{IS_ABSENT}") from None
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"{name} cannot be read: {cause}. Check the path and its rights") from None


def read_text(path: Path, name: str, limit_mb: int) -> str:
    """Decode a regular file, with `\\n` for every line ending."""
    return decoded(read_bytes(path, name, limit_mb), name)


def decoded(data: bytes, name: str) -> str:
    text = _decode(data, name).lstrip("\ufeff").rstrip("\0\x1a")
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def _decode(data: bytes, name: str) -> str:
    encoding = _wide_encoding(data)
    if encoding is None:
        return data.decode("utf-8", "surrogateescape")
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding, "replace").count("\n") + 1
        raise InputError(
            f"the file starts as {encoding.upper()} and is damaged here. Save it again as UTF-8",
            Location(name, line),
        ) from None


def is_binary(start: bytes) -> bool:
    return b"\0" in start and _wide_encoding(start) is None


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # With no mark, UTF-16 shows as a zero in every other byte of its ASCII.
    head = data[:4096].rstrip(b"\0")
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 8 and min(even, odd) < max(even, odd) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def with_lines_added(data: bytes, lines: Sequence[str]) -> bytes:
    """A text file's bytes with more lines at its end, in its own encoding and line ending."""
    encoding = _wide_encoding(data) or "utf-8"
    if encoding in ("utf-16", "utf-32"):  # these would write a second mark
        encoding += "-le" if data.startswith(codecs.BOM_UTF16_LE) else "-be"
    text = data.decode(encoding, "surrogateescape")
    body = text.rstrip("\0\x1a")
    newline = next((ending for ending in ("\r\n", "\n", "\r") if ending in body), "\n")
    added = "" if body.endswith(("\n", "\r")) else newline
    added += "".join(line + newline for line in lines)
    return (body + added + text[len(body) :]).encode(encoding, "surrogateescape")


def write_new(path: Path, lines: Sequence[str]) -> None:
    """Write a file that does not exist yet, whole or not at all. Raises `InputError`."""
    try:
        with path.open("xb") as stream:
            try:
                stream.write("".join(f"{line}\n" for line in lines).encode("utf-8", "replace"))
                stream.flush()
            except BaseException:
                path.unlink()
                raise
    except OSError as error:
        raise InputError(f"cannot write {path.name}: {error.strerror}. Check the folder") from None


def write_whole(path: Path, data: bytes) -> None:
    """Replace a file in one step, making its folders. On any error the old file stays."""
    if path.exists() and not path.is_file():
        raise OSError("it is not a regular file")
    path = Path(os.path.realpath(path))
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".rfexposure-{os.urandom(6).hex()}.tmp")
    try:
        with draft.open("xb") as stream:
            stream.write(data)
            stream.flush()
            os.fsync(stream.fileno())
        if path.exists():
            draft.chmod(stat.S_IMODE(path.stat().st_mode))
        os.replace(draft, path)
    finally:
        draft.unlink(missing_ok=True)
