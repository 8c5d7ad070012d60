"""A job's own files: its claim, its journal and its scratch, and the check of the disk space that they need."""

from __future__ import annotations

import errno
import hashlib
import json
import os
import secrets
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from bigfft.jobs import room
from bigfft.jobs.recovery.journal import Journal
from bigfft.storage.io import claims, system
from bigfft.storage.locations import relative_path
from bigfft.storage.outputs.output import Output

_JOURNAL = "journal.json"
_SCRATCH_PREFIX = "bigfft-scratch-"
_SCRATCH_LINKS = "elsewhere.json"  # this file in the work folder lists the scratch folders
_OWNER = "owner.json"  # this file in a scratch folder names the work folder


def earlier_journal(folder: Path) -> Journal | None:
    """Return the journal in a work folder, or None if there is none that can be trusted."""
    try:
        return Journal.load(folder / _JOURNAL)
    except (FileNotFoundError, NotADirectoryError, ValueError):
        return None


def _link(origin: Path, target: Path) -> dict[str, str]:
    """Return the absolute and the relative path of `target`. The relative one survives if both folders move."""
    return {"absolute": str(target), "relative": relative_path(target, origin)}


def _link_targets(origin: Path, link: dict[str, str]) -> list[Path]:
    return [Path(os.path.normpath(origin / link[way])) for way in ("relative", "absolute")]


def _read_json(path: Path) -> Any:
    try:
        return json.loads(path.read_bytes())
    except (FileNotFoundError, NotADirectoryError, ValueError):
        return None


def _scratch_links(folder: Path) -> list[dict[str, str] | None]:
    """Return a link to each scratch folder of a work folder. None stands for the work folder itself."""
    return list(_read_json(folder / _SCRATCH_LINKS) or [None])


class WorkArea:
    """The hidden folder of one output, under the job's claim. It may have been moved, or copied."""

    def __init__(self, output: Output, claim: claims.Claim) -> None:
        self.output, self.claim, self.folder = output, claim, output.folder

    def load(self) -> Journal | None:
        """Return the journal, or None if there is none. Raise ValueError, with the reason, if it cannot be trusted."""
        try:
            return Journal.load(self.folder / _JOURNAL)
        except FileNotFoundError:
            return None

    def save(self, journal: Journal) -> None:
        self.claim.check()
        journal.save(self.folder / _JOURNAL)

    def create(self, parents: Sequence[Path]) -> list[Path]:
        """Make the work folder, and return a scratch folder in each parent (beside the output, the work folder)."""
        mode = 0o700 if system.is_private(self.output.path) else 0o777
        self.folder.mkdir(mode)
        names = {parent: f"{_SCRATCH_PREFIX}{secrets.token_hex(8)}" for parent in parents}
        folders = [self.folder if each == self.output.path.parent else each / names[each] for each in parents]
        if folders != [self.folder]:
            self._record_scratch(folders)  # before they exist, so that a kill cannot leave one unlisted
            for folder in set(folders) - {self.folder}:
                folder.mkdir(mode)
                self._record_owner(folder)
        return folders

    def adopt_scratch(self, parents: Sequence[Path]) -> list[Path]:
        """Return an earlier attempt's scratch folders. Raise FileNotFoundError if one is gone or is another job's."""
        folders = []
        for link in _scratch_links(self.folder):
            folder = self._find(link, parents) if link else self.folder
            if folder is None:
                raise FileNotFoundError(errno.ENOENT, os.strerror(errno.ENOENT), link and link["absolute"])
            folders.append(folder)
        self._record_scratch(folders)
        for folder in set(folders) - {self.folder}:
            self._record_owner(folder)
        return folders

    def _record_scratch(self, folders: Sequence[Path]) -> None:
        links = [None if folder == self.folder else _link(self.folder, folder) for folder in folders]
        if links != _scratch_links(self.folder):
            system.write_atomically(self.folder / _SCRATCH_LINKS, json.dumps(links).encode())

    def _record_owner(self, scratch: Path) -> None:
        if _read_json(scratch / _OWNER) != (link := _link(scratch, self.folder)):
            system.write_atomically(scratch / _OWNER, json.dumps(link).encode())

    def _find(self, link: dict[str, str], parents: Sequence[Path]) -> Path | None:
        name = Path(link["absolute"]).name
        places = [*_link_targets(self.folder, link), *(parent / name for parent in parents)]
        ours = (place for place in places if place.name.startswith(_SCRATCH_PREFIX) and self._owns(place))
        return next(ours, None)

    def _owns(self, scratch: Path) -> bool:
        """Return whether this job owns a scratch folder. A copied work folder owns it only if the original is gone."""
        if not scratch.is_dir():
            return False
        link = _read_json(scratch / _OWNER)
        for owner in _link_targets(scratch, link) if link else ():
            if any(each and Path(each["absolute"]).name == scratch.name for each in _scratch_links(owner)):
                return owner.samefile(self.folder)
        return True

    def _scratch_of_format_1(self, parents: Sequence[Path]) -> list[Path]:
        """Return where format 1 may have left scratch. It was named after the work folder, and the journal lists it."""
        name = f"{_SCRATCH_PREFIX}{hashlib.sha256(os.fsencode(self.folder)).hexdigest()[:16]}"
        journal = earlier_journal(self.folder)
        listed = [Path(each) for each in journal.scratch] if journal else []
        moved = [each.name for each in listed if each.name.startswith(_SCRATCH_PREFIX) and not each.exists()]
        return [parent / each for parent in (*(each.parent for each in listed), *parents) for each in (name, *moved)]

    def remove_scratch(self, parents: Sequence[Path] = ()) -> None:
        """Remove all of the job's files except the journal. `parents` are further folders to search for scratch."""
        self.claim.check()
        found = [self._find(link, parents) for link in _scratch_links(self.folder) if link]
        for folder in (*filter(None, found), *self._scratch_of_format_1(parents)):
            system.remove(folder)
        self.output.discard()
        for path in self.folder.iterdir() if self.folder.exists() else ():
            if path.name != _JOURNAL:
                system.remove(path)

    def clear(self, parents: Sequence[Path] = ()) -> None:
        """Remove all unfinished work for this output, including the journal."""
        self.remove_scratch(parents)
        system.remove(self.folder)
        for path in self.output.home.glob(".*.new"):  # a write that was cut short
            with suppress(OSError):
                path.unlink()


@contextmanager
def claimed(output: Output) -> Iterator[WorkArea]:
    with claims.claimed(output.home, str(output.location.path)) as claim:
        output.recover()
        yield WorkArea(output, claim)


def check_space(needs: Sequence[tuple[Path, int]]) -> None:
    """Raise if a disk is too full. Each need is an existing folder and the number of bytes to be put in it."""
    by_disk: dict[int, tuple[Path, int]] = {}
    for folder, size in needs:
        disk = folder.stat().st_dev
        by_disk[disk] = folder, size + by_disk.get(disk, (folder, 0))[1]
    for folder, size in by_disk.values():
        room.check_disk(folder, size, "the job", None)
