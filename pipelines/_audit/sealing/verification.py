"""Verifies a bundle's hashes and figures, using only the bundle."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from pipelines._audit.sealing.recomputation import Comparison, recompute
from pipelines._core.atomic_files import sha256_of
from pipelines._core.version import program_version
from pipelines._seals.bag import BAG_FILES, Bag, BundleError, open_bag
from pipelines._seals.bundle import DECLARATION, SEAL, SETTINGS, Bundle, Seal, input_paths

Verdict = Literal[
    "verified", "wrong-fingerprint", "refused", "altered", "does-not-follow", "other-program"
]


@dataclass
class Verification:
    fingerprint: str
    verdict: Verdict = "verified"
    faults: list[str] = field(default_factory=list)
    files: int = 0
    seal: Seal | None = None
    comparison: Comparison | None = None


def verify_bundle(path: Path, quoted_fingerprint: str | None = None) -> Verification:
    result = Verification(sha256_of(path))
    try:
        with open_bag(path) as bag:
            _check(bag, result)
    except BundleError as error:
        result.verdict = "refused"
        result.faults.append(str(error))
    if result.verdict == "verified" and quoted_fingerprint not in (None, result.fingerprint):
        result.verdict = "wrong-fingerprint"
    return result


def _check(bag: Bag, result: Verification) -> None:
    result.files = len(bag.members)
    result.faults = bag.alterations()
    if result.faults:
        result.verdict = "altered"
        return
    bundle = Bundle(bag)
    result.seal = seal = bundle.seal()
    if [each.path for each in seal.inputs] != list(input_paths(seal.inputs)):
        raise BundleError(f"{SEAL} reads a file under another name than the one that it shows.")
    result.faults = list(_seal_mismatches(bag, seal))
    if result.faults:
        result.verdict = "altered"
    if not {DECLARATION, SETTINGS, *(each.path for each in seal.inputs)} <= bag.members.keys():
        result.verdict = "altered"
        return
    sealed = bundle.declaration()
    try:
        result.comparison = Comparison.of(sealed, recompute(bag, seal), seal.program_version)
    except OSError:
        raise
    except Exception as error:
        # Untrusted input may fail any stage in any way; report that as a failed verification.
        result.faults.append(f"The year cannot be computed from the bundle: {error}")
    if not (result.comparison and result.comparison.agrees):
        is_ours = seal.program_version == program_version()
        result.verdict = "does-not-follow" if is_ours else "other-program"
    elif sealed["status"] != "complete":
        raise BundleError(f"Its declaration is {sealed['status']}, and so cannot have been sealed.")


def _seal_mismatches(bag: Bag, seal: Seal) -> Iterator[str]:
    """Yield a message for each file that differs from the seal's own list of hashes.

    This detects a change after which only the manifests were regenerated.
    """
    listed = seal.outputs | {each.path: each.sha256 for each in seal.inputs}
    for path in dict.fromkeys([*listed, DECLARATION, SETTINGS]):
        if path not in bag.members:
            yield f"{path} is missing, and the manifest was made anew."
        elif path in listed and bag.sha256(path) != listed[path]:
            yield f"{path} was changed after sealing, and the manifest was made anew."
    for path in sorted(bag.members.keys() - {*listed, SEAL, *BAG_FILES}):
        yield f"{path} was added after sealing, and the manifest was made anew."
