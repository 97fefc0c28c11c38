"""Words the output of ``verify``: its results, what it did not check, and its verdict."""

from collections.abc import Iterator
from datetime import UTC

from pipelines._audit.common.wording import amount, kilograms, some
from pipelines._audit.sealing.draft_diff import finding_text
from pipelines._audit.sealing.recomputation import WORKSPACE_FINDINGS, Comparison
from pipelines._audit.sealing.verification import Verification
from pipelines._core.version import program_version
from pipelines._seals.bundle import DECLARATION, REPORTS
from pipelines._seals.compare import ABSENT, masses

_MOST_LISTED = 30
_CONCLUSIONS = {
    "verified": "VERIFIED: the figures of declaration.json follow from the bundle's raw files.",
    "wrong-fingerprint": "FAILED: wrong fingerprint. This is not the bundle that was quoted.",
    "refused": "FAILED: refused. This file is not a bundle that can be checked.",
    "altered": "FAILED: altered bytes. The bundle was changed or damaged after it was sealed.",
    "does-not-follow": (
        "FAILED: the declaration does not follow from the bundle's inputs, although the "
        "manifests match and it names this same version of vocledger."
    ),
    "other-program": (
        "FAILED: another program version. The bundle says that vocledger {sealed} sealed it, and "
        "this one, {ours}, computes otherwise. Either a method has changed between the two, or "
        "the figures and that claim are false. To tell which, verify it with vocledger {sealed}."
    ),
}


def identity(result: Verification, quoted: str | None) -> Iterator[str]:
    """Yield the lines that identify a bundle: year, revision, sealer and fingerprint."""
    if seal := result.seal:
        yield f"Declaration: {seal.site} {seal.year}, revision {seal.revision}"
        when = f"{seal.sealed_at.astimezone(UTC):%Y-%m-%d %H:%M} UTC"
        yield f"Sealed by:   {seal.sealed_by}, {when}, with vocledger {seal.program_version}"
        if seal.reason:
            yield f"Reason:      {seal.reason}"
        if seal.replaces:
            yield f"Replaces:    {seal.replaces}"
    yield f"Fingerprint: {result.fingerprint}"
    if quoted == result.fingerprint:
        yield "             It is the quoted one."
    elif quoted:
        yield f"             It is NOT the quoted one, {quoted}."


def line_rows(comparison: Comparison) -> Iterator[list[str]]:
    """Yield table rows that compare each line's sealed and recomputed mass."""
    sealed, now = (masses(fields) for fields in (comparison.sealed, comparison.recomputed))
    moved = {each.key[1] for each in comparison.values if each.key[0] == "lines" and each.key[1:]}
    for line_id in sealed | now:
        both = (kilograms(each.get(line_id, ABSENT)) for each in (sealed, now))
        yield [line_id, *both, "DIFFERS" if line_id in moved else "agrees"]
    totals = (
        kilograms(each["total_voc_kg"]) for each in (comparison.sealed, comparison.recomputed)
    )
    differs = any(each.key == ("total_voc_kg",) for each in comparison.values)
    yield ["total", *totals, "DIFFERS" if differs else "agrees"]


def details(result: Verification, quoted: str | None) -> Iterator[str]:
    """Yield the lists of errors, differing findings, and what was and was not checked."""
    faults = list(result.faults)
    remarks: list[str] = []
    later: list[str] = []
    if comparison := result.comparison:
        for value in comparison.values:
            sealed, now = (amount(each, digits=12) for each in (value.sealed, value.now))
            faults.append(f"{value.name}: sealed {sealed}, recomputed {now}")
        for each in comparison.findings:
            text = finding_text(each, "sealed, but not raised now", "raised now, but not sealed")
            (faults if each.is_binding else later if each.is_later_check else remarks).append(text)
    yield from _listed("Errors", faults)
    yield from _listed(
        "Findings of checks that were added after it was sealed; they fail nothing", later
    )
    yield from _listed("Findings that differ, but decide no figure", remarks)
    if result.verdict == "verified":
        yield from _listed("Checked", list(_checked(result, quoted)))
        yield from _listed("Not checked", list(_not_checked(result, quoted)))


def conclusion(result: Verification, quoted: str | None) -> str:
    sealed = result.seal.program_version if result.seal else ""
    text = _CONCLUSIONS[result.verdict].format(sealed=repr(sealed)[1:-1], ours=program_version())
    if result.verdict == "verified" and not quoted:
        text += " Whether this is the bundle that was filed, only --fingerprint can tell."
    return text


def _checked(result: Verification, quoted: str | None) -> Iterator[str]:
    if quoted:
        yield "The fingerprint: every byte is as it was when the fingerprint was quoted."
    yield f"The hashes of its {result.files:,} files: none differs, is missing or was added."
    yield (
        "In declaration.json, every figure, the status, the statements and the findings, "
        f"against a new computation by vocledger {program_version()}."
    )


def _not_checked(result: Verification, quoted: str | None) -> Iterator[str]:
    paths = [path for path in (result.seal.outputs if result.seal else ()) if path != DECLARATION]
    if reports := [p.removeprefix(f"{REPORTS}/") for p in paths if p.startswith(REPORTS)]:
        yield (
            f"What is printed in {', '.join(some(reports, 4))}: these have their listed hashes, "
            "but were not rendered again. Compare their figures with the table above."
        )
    yield (
        "The wording of findings, basis.json, and the findings about the operator's workspace: "
        f"{', '.join(WORKSPACE_FINDINGS)}."
    )
    yield "Whether the raw files are true and complete, and who sealed it: a seal is no signature."


def _listed(heading: str, texts: list[str]) -> Iterator[str]:
    if texts:
        yield from ("", f"{heading}:", *(f"  - {text}" for text in some(texts, _MOST_LISTED)))
