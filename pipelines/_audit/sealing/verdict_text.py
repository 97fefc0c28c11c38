"""Words the output of ``verify``: its results, what it did not check, and its verdict."""

from collections.abc import Iterator
from datetime import UTC

from pipelines._audit.sealing.draft_diff import correction_texts, finding_text
from pipelines._audit.sealing.recomputation import WORKSPACE_FINDINGS, Comparison
from pipelines._audit.sealing.verification import Verification
from pipelines._audit.wording import amount, kilograms, some
from pipelines._core.version import program_version
from pipelines._seals.compare import ABSENT, Key, masses

_MOST_LISTED = 30
_DEPTHS = {
    "bytes": "rendered again, and the same byte for byte.",
    "text": "rendered again, with the same words and figures.",
    "figures": "by another release or library. They print the declared totals, lines and limits.",
}
_CONCLUSIONS = {
    "verified": "VERIFIED: the declared figures follow from the bundle's raw files.",
    "corrected": (
        "CORRECTED SINCE: the bundle names vocledger {sealed}, and all that differs lies where a "
        "listed correction applies. That is expected after an upgrade. The sealed values of these "
        "figures were not computed again: only vocledger {sealed} can confirm them, so the exit "
        "status is 1. The operator may need to file a correction."
    ),
    "reports-differ": (
        "FAILED: a report does not show the declaration's figures or wording, although the "
        "manifests match."
    ),
    "wrong-fingerprint": (
        "FAILED: wrong fingerprint. This is not the bundle that was quoted. Unpacking a bundle "
        "and zipping it again changes its fingerprint too: ask for the file as it was sealed."
    ),
    "refused": "FAILED: refused. This file is not a bundle that can be checked.",
    "altered": "FAILED: altered bytes. The bundle was changed or damaged after it was sealed.",
    "does-not-follow": (
        "FAILED: the declaration does not follow from the bundle's inputs, although the "
        "manifests match and it names this same version of vocledger."
    ),
    "other-program": (
        "FAILED: another program version. The bundle says that vocledger {sealed} sealed it, and "
        "this one, {ours}, computes otherwise in a way that no known correction accounts for. "
        "Either a method has changed between the two, or the figures and that claim are false. "
        "To tell which, verify it with vocledger {sealed}."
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
    moved: dict[str, list[Key]] = {}
    for key in (each.key for each in comparison.values):
        moved.setdefault(key[1] if key[0] == "lines" and key[1:] else key[0], []).append(key)

    def state(name: str) -> str:
        if name not in moved:
            return "agrees"
        is_explained = all(map(comparison.attribution.explains, moved[name]))
        if not is_explained or comparison.contradictions:
            return "DIFFERS"
        is_benzene = all(key[-1] == "benzene_kg" for key in moved[name])
        return "benzene corrected" if is_benzene else "corrected"

    for line_id in sealed | now:
        both = (kilograms(each.get(line_id, ABSENT)) for each in (sealed, now))
        yield [line_id, *both, state(line_id)]
    totals = (
        kilograms(each["total_voc_kg"]) for each in (comparison.sealed, comparison.recomputed)
    )
    yield ["total", *totals, state("total_voc_kg")]


def details(result: Verification, quoted: str | None) -> Iterator[str]:
    """Yield the lists of errors, differing findings, and what was and was not checked."""
    faults = list(result.faults)
    remarks: list[str] = []
    later: list[str] = []
    corrected: list[str] = []
    corrections: list[str] = []
    if comparison := result.comparison:
        faults += comparison.contradictions
        attribution = comparison.attribution
        for value in sorted(comparison.values, key=lambda each: each.key[0] != "lines"):
            sealed, now = (amount(each, digits=12) for each in (value.sealed, value.now))
            text = f"{value.name}: sealed {sealed}, recomputed {now}"
            causes = ", ".join(each.id for each in attribution.direct.get(value.key, []))
            if attribution.explains(value.key):
                corrected.append(f"{text}  [{causes or 'follows from the lines'}]")
            else:
                faults.append(text)
        for each in comparison.findings:
            text = finding_text(each, "sealed, but not raised now", "raised now, but not sealed")
            if each.is_binding:
                (corrected if each.is_corrected else faults).append(text)
            else:
                (later if each.is_later_check else remarks).append(text)
        corrections = list(correction_texts(attribution)) if corrected else []
    yield from _listed("Errors", faults)
    yield from _listed("Corrections since it was sealed that apply to this site", corrections)
    # All of them: an auditor must see every figure that was not confirmed.
    yield from _listed("What they can account for", corrected, most=len(corrected))
    yield from _listed(
        "Findings of checks that were added after it was sealed; they fail nothing", later
    )
    yield from _listed("Findings that differ, but decide no figure", remarks)
    yield from _listed("Files that macOS added; they were not read", result.system_files, most=5)
    if result.verdict in ("verified", "corrected"):
        yield from _listed("Checked", list(_checked(result, quoted)))
        yield from _listed("Not checked", list(_not_checked(result, quoted)))


def conclusion(result: Verification, quoted: str | None) -> str:
    sealed = result.seal.program_version if result.seal else ""
    text = _CONCLUSIONS[result.verdict].format(sealed=repr(sealed)[1:-1], ours=program_version())
    if result.system_files and result.verdict in ("verified", "corrected", "wrong-fingerprint"):
        text += (
            " This copy was unpacked and zipped again on a Mac. Its files match its manifests, but "
            "it cannot have the fingerprint of the sealed zip: only the original proves what was "
            "filed."
        )
    elif result.verdict == "verified" and not quoted:
        text += " Whether this is the bundle that was filed, only --fingerprint can tell."
    return text


def _checked(result: Verification, quoted: str | None) -> Iterator[str]:
    if quoted:
        yield "The fingerprint: every byte is as it was when the fingerprint was quoted."
    added = "was added, other than by macOS" if result.system_files else "was added"
    yield f"The hashes of its {result.files:,} files: none differs, is missing or {added}."
    other = "other " if result.verdict == "corrected" else ""
    yield (
        f"In declaration.json, every {other}figure, the status, the statements and the findings, "
        f"against a new computation by vocledger {program_version()}."
    )
    for depth, text in _DEPTHS.items():
        if names := _reports(result, depth):
            yield f"{names}: {text}"


def _reports(result: Verification, depth: str) -> str:
    return ", ".join(some([check.name for check in result.reports if check.depth == depth], 4))


def _not_checked(result: Verification, quoted: str | None) -> Iterator[str]:
    if result.verdict == "corrected":
        yield "Whether the sealed values of the corrected figures are what that release computed."
    if not any(check.name == "declaration.pdf" for check in result.reports):
        yield "The signed page: the bundle holds no declaration.pdf."
    if names := _reports(result, "text"):
        yield f"In {names}: pictures and formatting, and the HTML's advice and traces."
    if names := _reports(result, "figures"):
        yield f"In {names}: wording, pictures and the figures within equations."
    yield f"basis.json, and the findings about the workspace: {', '.join(WORKSPACE_FINDINGS)}."
    yield "Whether the raw files are true and complete, and who sealed it: a seal is no signature."


def _listed(heading: str, texts: list[str], most: int = _MOST_LISTED) -> Iterator[str]:
    if texts:
        yield from ("", f"{heading}:", *(f"  - {text}" for text in some(texts, most)))
