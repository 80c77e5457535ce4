"""The files as they were at a git revision, read from the repository without touching the working tree."""

import hashlib
import os
import re
import subprocess
from pathlib import Path
from typing import NamedTuple

from ror_eval.base.files import Files, Unreadable, too_large, unless_lfs_pointer
from ror_eval.base.problems import UsageError, quoted

_HOOK_VARIABLES = ("GIT_DIR", "GIT_WORK_TREE", "GIT_COMMON_DIR", "GIT_INDEX_FILE", "GIT_PREFIX")


def top_of_repository(asker: str) -> Path:
    """Find the top of the work tree. `asker` is the command or the flag that needs one."""
    top = _run_git(Path(), "rev-parse", "--show-toplevel")
    if top.returncode:
        cause = top.stderr.decode(errors="replace").partition("\n")[0].removeprefix("fatal: ")
        raise UsageError(f"{asker} compares with a git revision, so run it inside a git repository; git says: {cause}")
    return Path(os.path.realpath(os.fsdecode(top.stdout.rstrip(b"\r\n"))))


def sides_of(revisions: str) -> tuple["GitFiles", Files]:
    """Return the old and the new side of a comparison.

    The sides are `REF` and the working tree, `A..B`, or `A...B`, which starts where they parted. An empty side is HEAD.
    """
    match = re.fullmatch(r"([^:]*?)(\.\.\.?)(.*)", revisions)
    if not match:
        return GitFiles(revisions), Files()
    first = match[1] or "HEAD"
    last = match[3] or "HEAD"
    then = GitFiles(first)
    now = GitFiles(last)
    if match[2] == "..":
        return then, now
    base = _run_git(Path(), "merge-base", "--end-of-options", first, last)
    if base.returncode:
        raise UsageError(f"{quoted(first)} and {quoted(last)} share no commit; in a shallow clone, fetch more history")
    return GitFiles(base.stdout.decode().strip()), now


class _Blob(NamedTuple):
    repository: Path
    """The top of the work tree, or of the submodule, that holds it."""
    id: str
    is_link: bool


class GitFiles(Files):
    """The files as they were at a revision.

    A file outside the repository has no history, and is read from the disk. So is one that has not changed. No object
    is looked at until its file is wanted, since a partial clone would have to fetch it.
    """

    def __init__(self, revision: str) -> None:
        self._top = top_of_repository("diff")
        tree = _run_git(Path(), "rev-parse", "--verify", "--quiet", "--end-of-options", f"{revision}^{{tree}}")
        if tree.returncode:
            raise _unknown_revision(revision)
        self._blobs: dict[Path, _Blob] = {}
        self._not_checked_out: set[Path] = set()
        self._unfetched: list[Path] = []
        """Submodules that lack the commit that the revision names."""
        self._add_tree(self._top, tree.stdout.decode().strip())
        self._folders: set[Path] = set()
        for path in self._blobs:
            self._folders.update(path.parents)

    def _add_tree(self, repository: Path, tree: str) -> None:
        """Record each file of a tree and of its submodules, and those that a sparse checkout leaves out."""
        for entry in _git_records(repository, "ls-tree", "-r", tree):
            details, _, name = entry.partition("\t")
            mode, kind, id = details.split()
            path = repository / name
            if kind == "blob":
                self._blobs[path] = _Blob(repository, id, is_link=mode == "120000")
            elif os.path.exists(path / ".git") and not _run_git(path, "cat-file", "-e", id).returncode:
                self._add_tree(path, id)
            else:
                self._unfetched.append(path)
        for entry in _git_records(repository, "ls-files", "-t"):
            if entry.startswith("S"):  # The tag for skip-worktree.
                path = repository / entry[2:]
                if not os.path.lexists(path):
                    self._not_checked_out.add(path)

    def below(self, folder: Path) -> list[Path]:
        """List each file that was in `folder` or deeper, from there, less those that a sparse checkout leaves out."""
        try:
            folder = self.resolve(folder)
        except OSError:
            return []
        present = (path for path in self._blobs if path not in self._not_checked_out)
        return [path.relative_to(folder) for path in present if folder in path.parents]

    def names_in(self, folder: Path) -> list[str]:
        folder = self.resolve(folder)
        if not folder.is_relative_to(self._top):
            return super().names_in(folder)
        if folder not in self._folders:
            raise Unreadable("does not exist in that revision")
        return sorted(path.name for path in self._blobs if path.parent == folder)

    def had(self, path: Path) -> bool:
        """Say whether the file was there, or has no history."""
        try:
            path = self.resolve(path.parent) / path.name
        except OSError:
            return False
        if not path.is_relative_to(self._top):
            return os.path.isfile(path)
        if path not in self._blobs or path in self._not_checked_out:
            return False
        is_folder_link = self._blobs[path].is_link and os.path.isdir(path)
        return not is_folder_link

    def resolve(self, path: Path) -> Path:
        """Follow the symlinks of that revision, and those on the disk where the revision has nothing."""
        return self.route(path)[-1]

    def _link_at(self, path: Path) -> str | None:
        blob = self._blobs.get(path)
        if blob and blob.is_link:
            return os.fsdecode(_run_git(blob.repository, "cat-file", "blob", blob.id).stdout)
        if blob or path in self._folders:
            return None
        return super()._link_at(path)

    def read(self, path: Path, limit: int) -> bytes:
        try:
            path = self.resolve(path)
        except OSError:
            raise Unreadable("is a loop of symlinks") from None
        if not path.is_relative_to(self._top):
            return super().read(path, limit)
        if any(submodule in path.parents for submodule in self._unfetched):
            raise Unreadable("is in a submodule that lacks the commit of that revision; fetch it there")
        if path not in self._blobs:
            raise Unreadable("does not exist in that revision")
        unchanged = self._read_if_unchanged(path, limit)
        if unchanged is not None:
            return unchanged
        return self._read_from_repository(path, limit)

    def _read_if_unchanged(self, path: Path, limit: int) -> bytes | None:
        """Read the file from the disk. Return None unless it is as the revision has it."""
        blob = self._blobs[path]
        try:
            data = super().read(path, limit)
        except Unreadable:
            return None
        algorithm = "sha1" if len(blob.id) == 40 else "sha256"
        digest = hashlib.new(algorithm, b"blob %d\0" % len(data) + data)
        if digest.hexdigest() == blob.id:
            return data
        as_committed = _run_git(blob.repository, "hash-object", "--", str(path))  # Through filters, such as LFS's.
        if as_committed.stdout.decode().strip() == blob.id:
            return data
        return None

    def _read_from_repository(self, path: Path, limit: int) -> bytes:
        """Read the file as a checkout would write it."""
        blob = self._blobs[path]
        size = _run_git(blob.repository, "cat-file", "-s", blob.id).stdout
        if int(size or 0) > limit:
            raise too_large(limit)
        name = path.relative_to(blob.repository).as_posix()
        content = _run_git(blob.repository, "cat-file", "--filters", f"--path={name}", blob.id)
        if content.returncode:
            raise Unreadable("cannot be read from the repository; in a partial clone or under LFS, fetch it first")
        if len(content.stdout) > limit:
            raise too_large(limit)
        return unless_lfs_pointer(content.stdout)


def changed_since(revision: str, top: Path) -> list[Path]:
    """List the files that differ from the revision, and the files and folders that git does not track."""
    untracked = _git_records(top, "ls-files", "--others", "--directory")
    return [top / name for name in (*_differing_files(top, revision), *untracked)]


def removed_since(revision: str) -> list[Path]:
    """List the files that were removed or renamed since the revision. Without git or a commit, there are none."""
    try:
        top = top_of_repository("")
        return [top / name for name in _differing_files(top, revision, "--diff-filter=D")]
    except UsageError:
        return []


def _git_environment(folder: Path) -> dict[str, str]:
    """Let git find the repository from the folder, wherever it can.

    A hook in a worktree has `GIT_DIR` set. git would then take any folder for the top of that worktree, and look for a
    submodule's commits in it.
    """
    folder = folder.resolve()
    if not any(os.path.exists(parent / ".git") for parent in (folder, *folder.parents)):
        return dict(os.environ)
    return {name: value for name, value in os.environ.items() if name not in _HOOK_VARIABLES}


def _run_git(folder: Path, *arguments: str) -> subprocess.CompletedProcess[bytes]:
    command = ["git", "-C", str(folder), *arguments]
    try:
        return subprocess.run(
            command, capture_output=True, stdin=subprocess.DEVNULL, env=_git_environment(folder), check=False
        )
    except FileNotFoundError:
        raise UsageError("this needs git, which is not installed or not on PATH") from None


def _git_records(folder: Path, command: str, *arguments: str) -> list[str]:
    """Run a git command with `-z`, and split its output into records."""
    return os.fsdecode(_run_git(folder, command, "-z", *arguments).stdout).split("\0")[:-1]


def _unknown_revision(revision: str) -> UsageError:
    cure = "name a branch, tag or commit, and in a shallow clone fetch it first"
    return UsageError(f"unknown revision {quoted(revision)}; {cure}")


def _differing_files(folder: Path, revision: str, *options: str) -> list[str]:
    """Name the files that differ from the revision. A submodule is compared even where its settings say not to."""
    options = ("--name-only", "--no-renames", "--no-relative", "--ignore-submodules=none", "-z", *options)
    differing = _run_git(folder, "diff", *options, "--end-of-options", revision, "--")
    if differing.returncode:
        raise _unknown_revision(revision)
    return os.fsdecode(differing.stdout).split("\0")[:-1]
