"""Writes a bundle: a BagIt bag in one folder of a zip."""

import shutil
import tempfile
import zipfile
from collections.abc import Mapping
from datetime import datetime
from pathlib import Path

import bagit

from pipelines._ingest.archive.archive import Archive
from pipelines._ingest.archive.journal import Version
from pipelines._seals.bag import packs_too_well
from pipelines._seals.bundle import SEAL, Input, Seal, input_paths, portable


def inputs_of(versions: list[Version]) -> list[Input]:
    """Return the seal's entries for archived versions, each with its path in the bundle."""
    inputs = [Input(**vars(v), archived_at=datetime.fromisoformat(v.at)) for v in versions]
    for each, path in zip(inputs, list(input_paths(inputs)), strict=True):
        each.path = path
    return inputs


def write_bundle(target: Path, seal: Seal, outputs: Mapping[str, bytes], archive: Archive) -> None:
    with tempfile.TemporaryDirectory(prefix="vocledger-") as temporary:
        folder = Path(temporary) / portable(f"{seal.site}-{seal.year}-r{seal.revision}")

        def place(path: str) -> Path:
            # BagIt moves all that it finds into data/.
            file = folder / path.removeprefix("data/")
            file.parent.mkdir(parents=True, exist_ok=True)
            return file

        place(SEAL).write_bytes(seal.model_dump_json(indent=2).encode() + b"\n")
        for path, content in outputs.items():
            place(path).write_bytes(content)
        for each in seal.inputs:
            with archive.content(each.sha256) as raw:
                shutil.copyfile(raw, place(each.path))
        info = {
            "Bag-Software-Agent": f"vocledger {seal.program_version}",
            "Bagging-Date": f"{seal.sealed_at:%Y-%m-%d}",
            "External-Identifier": folder.name,
        }
        bagit.make_bag(str(folder), info, checksums=["sha256"])
        _zip(folder, target)


def _zip(folder: Path, target: Path) -> None:
    paths = sorted(path for path in folder.rglob("*") if path.is_file())
    names = {path: path.relative_to(folder.parent).as_posix() for path in paths}
    # Fall back to no compression: a log that a crash zero-filled would be refused as a zip bomb.
    for method in (zipfile.ZIP_DEFLATED, zipfile.ZIP_STORED):
        with zipfile.ZipFile(target, "w", method, strict_timestamps=False) as bundle:
            for path, name in names.items():
                bundle.write(path, name)
            members = bundle.infolist()
        if not packs_too_well(members, target.stat().st_size):
            return
