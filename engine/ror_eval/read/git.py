"""The files as they were at a git revision, read from the repository without touching the working tree."""

import os
import subprocess
from pathlib import Path

from ror_eval.problems import UsageError, quoted
from ror_eval.read.files import Files, Unreadable, too_large

_MOST_LINKS = 40


def _git(*arguments: str) -> subprocess.CompletedProcess[bytes]:
    try:
        return subprocess.run(["git", *arguments], capture_output=True, stdin=subprocess.DEVNULL, check=False)
    except FileNotFoundError:
        raise UsageError("diff needs git, which is not installed or not on PATH") from None


class GitFiles(Files):
    """A file outside the repository has no history, and is read from the disk."""

    def __init__(self, revision: str) -> None:
        top = _git("rev-parse", "--show-toplevel")
        if top.returncode:
            cause = top.stderr.decode(errors="replace").partition("\n")[0].removeprefix("fatal: ")
            raise UsageError(f"diff compares with a git revision, so run it inside a git repository; git says: {cause}")
        self._top = Path(os.path.realpath(os.fsdecode(top.stdout.rstrip(b"\r\n"))))
        tree = _git("rev-parse", "--verify", "--quiet", "--end-of-options", f"{revision}^{{tree}}")
        if tree.returncode:
            raise UsageError(
                f"unknown revision {quoted(revision)}; name a branch, tag or commit, and in a shallow clone "
                "fetch it first"
            )
        self._blobs: dict[Path, tuple[str, str, int]] = {}
        """Each file's mode, object id and size."""
        for entry in _git("ls-tree", "-r", "-l", "-z", "--full-tree", tree.stdout.decode().strip()).stdout.split(b"\0")[
            :-1
        ]:
            details, _, name = entry.partition(b"\t")
            mode, kind, id, size = details.decode().split()
            if kind == "blob":
                self._blobs[self._top / os.fsdecode(name)] = mode, id, int(size) if size.isdigit() else 0

    def paths(self) -> list[Path]:
        return list(self._blobs)

    def resolve(self, path: Path) -> Path:
        """With the symlinks of that revision followed."""
        pending, resolved, links = list((Path(os.path.realpath(os.curdir)) / path).parts), Path(), 0
        while pending:
            part = pending.pop(0)
            resolved = resolved.parent if part == ".." else resolved / part
            if not resolved.is_relative_to(self._top):
                resolved = super().resolve(resolved)
            elif self._blobs.get(resolved, ("",))[0] == "120000":
                if (links := links + 1) > _MOST_LINKS:
                    raise OSError("a loop of symlinks")
                pending[:0], resolved = Path(os.fsdecode(self._content(resolved))).parts, resolved.parent
        return resolved

    def read(self, path: Path, limit: int) -> bytes:
        try:
            path = self.resolve(path)
        except OSError:
            raise Unreadable("is a loop of symlinks") from None
        if not path.is_relative_to(self._top):
            return super().read(path, limit)
        if path not in self._blobs:
            raise Unreadable("does not exist in that revision")
        if self._blobs[path][2] > limit:
            raise too_large(limit)
        return self._content(path)

    def _content(self, path: Path) -> bytes:
        blob = _git("cat-file", "blob", self._blobs[path][1])
        if blob.returncode:
            raise Unreadable("cannot be read from the repository")
        return blob.stdout
