"""Writes a bundle, which is a BagIt bag in one folder of a zip, and verifies it."""

import hashlib
import json
import shutil
import tempfile
import textwrap
import zipfile
from collections.abc import Mapping
from datetime import datetime
from pathlib import Path

import bagit

from pipelines._audit.sealing.recomputation import recompute
from pipelines._audit.sealing.report_checks import as_sealed, sealing
from pipelines._audit.sealing.verification import Verification, verify_bundle
from pipelines._core.i18n.text import ENGLISH, Locale, Text
from pipelines._ingest.archive.archive import Archive
from pipelines._ingest.archive.journal import Version
from pipelines._reports.render import filed_pdf
from pipelines._seals.bag import packs_too_well
from pipelines._seals.bundle import (
    DECLARATION,
    PDF,
    README,
    SEAL,
    Input,
    Seal,
    input_paths,
    portable,
)


def inputs_of(versions: list[Version]) -> list[Input]:
    """Return the seal's entries for archived versions, each with its path in the bundle."""
    inputs = [Input(**vars(v), archived_at=datetime.fromisoformat(v.at)) for v in versions]
    for each, path in zip(inputs, list(input_paths(inputs)), strict=True):
        each.path = path
    return inputs


def write_bundle(
    target: Path, seal: Seal, outputs: Mapping[str, bytes], archive: Archive
) -> Verification:
    """Write and verify a bundle. A sealed PDF, made from its own files, replaces the draft."""
    with tempfile.TemporaryDirectory(prefix="vocledger-") as temporary:
        folder = Path(temporary) / portable(f"{seal.site}-{seal.year}-r{seal.revision}")

        def place(path: str) -> Path:
            # BagIt moves all that it finds into data/.
            file = folder / path.removeprefix("data/")
            file.parent.mkdir(parents=True, exist_ok=True)
            return file

        for each in seal.inputs:
            with archive.content(each.sha256) as raw:
                shutil.copyfile(raw, place(each.path))
        sealed, outputs = json.loads(outputs[DECLARATION]), dict(outputs)
        recomputed = recompute(lambda path: place(path).open("rb"), seal, sealed)
        if PDF in outputs:
            outputs[PDF] = filed_pdf(as_sealed(recomputed, sealed), sealing(seal))
        for path, content in outputs.items():
            place(path).write_bytes(content)
        outputs[README] = _readme(seal, recomputed.declaration.facts.site.locale)
        hashes = {path: hashlib.sha256(content).hexdigest() for path, content in outputs.items()}
        seal = seal.model_copy(update={"outputs": hashes})
        place(SEAL).write_bytes(seal.model_dump_json(indent=2).encode() + b"\n")
        info = {
            "Bag-Software-Agent": f"vocledger {seal.program_version}",
            "Bagging-Date": f"{seal.sealed_at:%Y-%m-%d}",
            "External-Identifier": folder.name,
        }
        bag = bagit.make_bag(str(folder), info, checksums=["sha256"])
        (folder / README).write_bytes(outputs[README])
        bag.save()  # Lists it in the tag manifest.
        _zip(folder, target)
    return verify_bundle(target, recomputed=recomputed)


def _readme(seal: Seal, locale: Locale) -> bytes:
    """Tell whoever unzips the bundle what it holds, in the site's language and in English."""
    values = {"year": str(seal.year), "revision": str(seal.revision)}
    text = Text("audit.readme", release=seal.program_version, **values)
    pages = "\n\n\n".join(dict.fromkeys(map(text.render, (locale, ENGLISH))))
    lines = (
        textwrap.fill(
            line, 96, subsequent_indent="  " * line.startswith("-"), break_on_hyphens=False
        )
        for line in pages.splitlines()
    )
    return "".join(f"{line}\n" for line in lines).encode("utf-8-sig")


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
