"""Where bytes come from, which files a scenario may name, and the record by which a plugin adds a kind of file."""

import os
import stat
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from pathlib import Path

YAML_SUFFIXES = (".yaml", ".yml")
UNREAD_FORMATS = {".ofx": "OFX", ".qfx": "OFX", ".qif": "QIF", ".xml": "XML", ".pdf": "PDF", ".json": "JSON"}
"""What brokers and banks offer that only a plugin could read."""
EXPORT_AS_CSV = "which ror-eval does not read; export the same transactions as CSV or xlsx, or add a plugin's reader"
SAVE_AS_XLSX = "open it in a spreadsheet, and save it as an Excel Workbook (.xlsx) or as CSV"

_MOST_LINKS = 40
_START_OF_LFS_POINTER = b"version https://git-lfs.github.com/spec/"


class Unreadable(Exception):
    """A file cannot be read. The message completes "FILE ..."."""


def too_large(limit: int) -> Unreadable:
    return Unreadable(f"is past the limit of {limit // 1_000_000} MB")


def unless_lfs_pointer(content: bytes) -> bytes:
    """Refuse the few lines that stand for a file in a checkout that did not fetch it from Git LFS."""
    if content.startswith(_START_OF_LFS_POINTER):
        cure = "run git lfs pull, or in GitHub Actions give actions/checkout lfs: true"
        raise Unreadable(f"is only a Git LFS pointer, and not the file itself; {cure}")
    return content


def _unreadable(error: OSError) -> Unreadable:
    return Unreadable(f"cannot be read: {(error.strerror or 'unknown cause').lower()}")


def display_path(path: Path) -> str:
    """Write the path as reports give it: from the working directory, with forward slashes."""
    if not path.anchor and ".." not in path.parts:
        return path.as_posix()
    try:
        return Path(os.path.relpath(path)).as_posix()
    except ValueError:  # On Windows, another drive.
        return path.name


def named_from(folder: Path, name: str) -> Path:
    """Return the path that a scenario in `folder` means by `file: name`. Either kind of slash separates folders."""
    return folder / name.replace("\\", "/")


class BadContent(ValueError):
    """What a file holds cannot be used. The message says why, and `line` where."""

    def __init__(self, message: str, line: int = 1) -> None:
        super().__init__(message)
        self.line = line


class Files:
    """The files on disk."""

    def resolve(self, path: Path) -> Path:
        return Path(os.path.realpath(path))

    def route(self, path: Path) -> list[Path]:
        """List each symlink that `path` leads through, and then where it ends. Raise `OSError` for a loop of links."""
        pending = list((Path(os.path.realpath(os.curdir)) / path).parts)
        reached = Path()
        links = []
        while pending:
            part = pending.pop(0)
            reached = reached.parent if part == ".." else reached / part
            target = self._link_at(reached)
            if target:
                links.append(reached)
                if len(links) > _MOST_LINKS:
                    raise OSError("a loop of symlinks")
                pending = [*Path(target).parts, *pending]
                reached = reached.parent
        return [*links, reached]

    def _link_at(self, path: Path) -> str | None:
        """Give the target of the symlink at `path`, or None if it is no symlink."""
        return os.readlink(path) if os.path.islink(path) else None

    def read(self, path: Path, limit: int) -> bytes:
        """Read a regular file of at most `limit` bytes, or raise `Unreadable`."""
        try:
            status = path.stat()
            if stat.S_ISDIR(status.st_mode):
                raise Unreadable("is a folder, not a file")
            if not stat.S_ISREG(status.st_mode):
                raise Unreadable("is not a regular file")
            if status.st_size > limit:
                raise too_large(limit)
            return unless_lfs_pointer(path.read_bytes())
        except (FileNotFoundError, NotADirectoryError):
            raise Unreadable("does not exist") from None
        except OSError as error:
            raise _unreadable(error) from None

    def names_with_suffix(self, folder: Path, roots: Sequence[Path], suffixes: Collection[str]) -> list[str]:
        """Name the folder's files with one of the suffixes, less hidden ones and lock files. Raise `Unreadable`."""
        names = self.names_in(self.confined(folder, roots))
        return [name for name in names if Path(name).suffix.lower() in suffixes and name[0] not in ".~"]

    def names_in(self, folder: Path) -> list[str]:
        """List the names of what the folder holds, in order."""
        try:
            return sorted(os.listdir(folder))
        except (FileNotFoundError, NotADirectoryError):
            if os.path.exists(folder):
                raise Unreadable("is a file, not a folder") from None
            raise Unreadable("does not exist") from None
        except OSError as error:
            raise _unreadable(error) from None

    def confined(self, path: Path, roots: Sequence[Path]) -> Path:
        """Return `path` with its symlinks followed. Raise `Unreadable` unless that lies inside one of `roots`."""
        try:
            resolved = self.resolve(path)
        except (ValueError, OSError):
            raise Unreadable("is not a valid path") from None
        if not any(resolved.is_relative_to(self.resolve(root)) for root in roots):
            raise Unreadable(
                "is outside the working directory and the scenario's folder; move it inside, or allow its folder with "
                "--data-root"
            )
        return resolved


@dataclass(frozen=True, kw_only=True)
class Table:
    """The cells of a data file, or of one of its sheets."""

    rows: Sequence[Sequence[object]]
    """Headers, titles and all. A cell is text, a number, a date or None."""
    lines: Sequence[int] | None = None
    """The line on which each row starts, if not one to a line from 1."""
    sheet: str | None = None
    notes: Sequence[str] = ()
    """Each completes a sentence that starts with the file's name."""
    decimal: str | None = None
    """The decimal mark that the kind of file suggests, for numbers in text that could be read either way."""


@dataclass(frozen=True, kw_only=True)
class Reader:
    """A way to read a kind of data file."""

    name: str
    extensions: Sequence[str]
    read: Callable[[bytes, str | None], Table]
    """This function takes a file's bytes and the `sheet` that was asked for.

    A `ValueError` refuses the file with its message.
    """
