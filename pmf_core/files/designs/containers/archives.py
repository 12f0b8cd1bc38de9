"""The wanted members of a tar, a zip or a folder, read into memory. Nothing is written to disk."""

import gzip
import io
import lzma
import os
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import IO, cast

from pmf_core.errors import InputError
from pmf_core.files.designs import limits
from pmf_core.files.designs.detection import is_tar
from pmf_core.files.sheets.limits import MEGABYTE
from pmf_core.files.sheets.sheet import ZIP_MARK

_GZIP, _COMPRESS = b"\x1f\x8b", b"\x1f\x9d"
_DIRECTORY_BYTES = 16 * MEGABYTE
_FAULTS = (
    *(EOFError, OSError, ValueError, OverflowError, RecursionError, NotImplementedError),
    *(zlib.error, lzma.LZMAError, tarfile.TarError, zipfile.BadZipFile),
)
Wanted = Callable[[str], object]
# A member's name, its unpacked size, and the way to read it.
_Member = tuple[str, int, Callable[[], bytes]]


def archive_members(data: bytes, place: object, wanted: Wanted) -> dict[str, bytes]:
    """By lower-case name. A lone gzipped file is the member called ""."""
    try:
        if data.startswith(ZIP_MARK):
            return _kept(_zipped(data, place), place, wanted)
        stream: IO[bytes] = io.BytesIO(data)
        if data.startswith(_GZIP):
            stream = cast("IO[bytes]", gzip.GzipFile(fileobj=stream))
        if is_tar(stream.read(512)):
            stream.seek(0)
            return _kept(_tarred(stream, place), place, wanted)
        return {"": _unpacked(data, place, limits.FILE_BYTES)}
    except InputError:
        raise
    except _FAULTS:
        raise limits.damaged(place, "the archive is cut off or damaged") from None


def folder_members(folder: Path, wanted: Wanted) -> dict[str, bytes]:
    paths = (Path(parent, name) for parent, _, names in os.walk(folder) for name in names)
    members = (
        (path.relative_to(folder).as_posix(), path.stat().st_size, path.read_bytes)
        for path in paths
        if path.is_file()
    )
    return _kept(members, folder, wanted)


def zip_names(path: Path) -> list[str] | None:
    """None if the zip's directory cannot be read."""
    try:
        with path.open("rb") as file, _open_zip(file, path) as archive:
            return [_plain(name) for name in archive.namelist()]
    except InputError:
        raise
    except _FAULTS:
        return None


def _plain(name: str) -> str:
    return name.replace("\\", "/").lower().removeprefix("./")


def _kept(members: Iterator[_Member], place: object, wanted: Wanted) -> dict[str, bytes]:
    kept: dict[str, bytes] = {}
    total, room = 0, limits.FILE_BYTES
    for count, (written, size, read) in enumerate(members, start=1):
        name, total = _plain(written), total + size
        if count > limits.MEMBERS:
            raise limits.too_large(place, f"it holds over {limits.MEMBERS:,} files")
        if total > limits.UNPACKED_BYTES:
            what = f"it unpacks to over {limits.UNPACKED_BYTES // MEGABYTE:,} MB"
            raise limits.too_large(place, what)
        # An ODB++ job may compress any of its files again.
        bare = name.removesuffix(".z").removesuffix(".gz")
        if "__macosx/" in name or name.rpartition("/")[2].startswith("._") or not wanted(bare):
            continue
        if size > room:
            raise _too_much(place)
        data = read() if bare == name else _unpacked(read(), f"{place}, {written}", room)
        kept[bare] = data
        room -= len(data)
    return kept


def _too_much(place: object) -> InputError:
    return limits.too_large(place, f"its design unpacks to over {limits.FILE_BYTES // MEGABYTE} MB")


class _Capped(io.BytesIO):
    def __init__(self, room: int, place: object) -> None:
        super().__init__()
        self.room, self.place = room, place

    def write(self, data: bytes, /) -> int:  # type: ignore[override]
        if self.tell() + len(data) > self.room:
            raise _too_much(self.place)
        return super().write(data)


def _unpacked(data: bytes, place: object, room: int) -> bytes:
    out = _Capped(room, place)
    try:
        if data.startswith(_COMPRESS):
            import ncompress

            ncompress.decompress(io.BytesIO(data), out)
        elif data.startswith(_GZIP):
            stream = gzip.GzipFile(fileobj=io.BytesIO(data))
            while chunk := stream.read(MEGABYTE):
                out.write(chunk)
        else:
            return data
    except InputError:
        raise
    except _FAULTS:
        raise limits.damaged(place, "the compressed file is cut off or damaged") from None
    return out.getvalue()


def _open_zip(file: IO[bytes], place: object) -> zipfile.ZipFile:
    # zipfile makes an object of each entry at once, so the directory is sized up first.
    file.seek(max(0, file.seek(0, os.SEEK_END) - 70_000))
    tail = file.read()
    short, long = tail.rfind(b"PK\x05\x06"), tail.rfind(b"PK\x06\x06")
    size = tail[long + 40 : long + 48] if 0 <= long == short - 76 else tail[short + 12 : short + 16]
    if short >= 0 and int.from_bytes(size, "little") > _DIRECTORY_BYTES:
        raise limits.too_large(place, f"it holds over {limits.MEMBERS:,} files")
    return zipfile.ZipFile(file)


def _zipped(data: bytes, place: object) -> Iterator[_Member]:
    with _open_zip(io.BytesIO(data), place) as archive:
        for entry in archive.infolist():

            def read(entry: zipfile.ZipInfo = entry) -> bytes:
                # Only these two methods unpack piece by piece, and so can be held to a limit.
                if entry.flag_bits & 1 or entry.compress_type not in (0, zipfile.ZIP_DEFLATED):
                    raise InputError(
                        f"{place}: {entry.filename} has a password or an unusual compression. "
                        "Unpack the archive, and give the folder or file."
                    )
                with archive.open(entry) as member:
                    return member.read(entry.file_size + 1)

            yield entry.filename, entry.file_size, read


class _Metered(io.RawIOBase):
    """Counts what tarfile reads by itself, as it takes a long name's length on trust."""

    def __init__(self, stream: IO[bytes], place: object) -> None:
        self.stream, self.place = stream, place
        self.taken, self.allowed = 0, MEGABYTE

    def read(self, size: int = -1, /) -> bytes:
        data = self.stream.read(size)
        self.taken += len(data)
        if self.taken > min(self.allowed, limits.UNPACKED_BYTES + 64 * MEGABYTE):
            raise limits.too_large(self.place, "the archive holds megabytes that belong to no file")
        return data


def _tarred(stream: IO[bytes], place: object) -> Iterator[_Member]:
    meter = _Metered(stream, place)
    with tarfile.open(fileobj=cast("IO[bytes]", meter), mode="r|") as archive:
        for entry in archive:
            meter.allowed = entry.offset_data + entry.size + MEGABYTE
            # Links are not followed.
            member = archive.extractfile(entry) if entry.isfile() else None
            yield entry.name, entry.size, member.read if member else bytes
        end = archive.offset
    # Reading on has gzip check its sum. A tar that is whole ends in an empty block.
    meter.allowed += 16 * MEGABYTE
    while meter.read(MEGABYTE):
        pass
    if meter.taken < end + tarfile.BLOCKSIZE:
        raise EOFError
