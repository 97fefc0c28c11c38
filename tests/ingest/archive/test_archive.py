import hashlib
import io

import pytest

from pipelines._core.errors import RunError
from pipelines._core.files.run_state import site_lock
from pipelines._ingest.archive.archive import Archive


def add(folder, content, file="throughput/a.csv"):
    archive = Archive(folder)
    version = archive.add("log", file, io.BytesIO(content))
    archive.commit()
    return version


def read(folder, version):
    with Archive(folder).content(version.sha256) as path:
        return path.read_bytes()


def objects(folder):
    return [path for path in (folder / "objects").rglob("*") if path.is_file()]


def test_every_version_comes_back_and_growth_costs_only_its_new_bytes(tmp_path):
    states = [b"".join(b"row %d\n" % n for n in range(last)) for last in range(1, 20)]
    versions = [add(tmp_path, state) for state in states]
    assert [read(tmp_path, version) for version in versions] == states
    assert [v.sha256 for v in versions] == [hashlib.sha256(s).hexdigest() for s in states]
    assert sum(path.stat().st_size for path in objects(tmp_path)) == len(states[-1])


def test_rewritten_shortened_and_restored_files(tmp_path):
    states = [b"", b"a\n", b"a\nb\n", b"a\n", b"x\nb\n", b"a\nb\n", b"a\nb\n"]
    versions = [add(tmp_path, state) for state in states]
    assert [read(tmp_path, version) for version in versions] == states
    assert len(Archive(tmp_path).versions("log", "throughput/a.csv")) == 6


def test_a_file_that_stops_mid_line_is_marked(tmp_path):
    marks = [add(tmp_path, s).may_be_cut for s in (b"a\n", b"a\n1", b"a\n12", b"a\n123\n")]
    assert marks == [False, True, True, False]
    typed = [add(tmp_path, s, "vru/b.csv").may_be_cut for s in (b"a\n1", b"a\n1\n2")]
    assert typed == [False, False]


@pytest.mark.parametrize("grown", [False, True])
def test_damage_is_detected_and_healed_from_the_original(tmp_path, grown):
    version = add(tmp_path, b"first\n")
    objects(tmp_path)[0].write_bytes(b"fxrst\n")
    with pytest.raises(RunError, match=r"throughput/a\.csv .* is damaged"):
        read(tmp_path, version)
    content = b"first\nsecond\n" if grown else b"first\n"
    assert read(tmp_path, add(tmp_path, content)) == content


def test_a_torn_journal_line_is_dropped_and_a_damaged_one_refused(tmp_path):
    add(tmp_path, b"a\n")
    journal = tmp_path / "journal.jsonl"
    journal.write_bytes(journal.read_bytes() + b'{"format": 1, "ev')
    add(tmp_path, b"b\n")
    assert len(Archive(tmp_path).versions("log", "throughput/a.csv")) == 2
    journal.write_bytes(b"garbage\n" + journal.read_bytes())
    with pytest.raises(RunError, match="line 1: the journal is damaged"):
        Archive(tmp_path)


def test_format_1_as_released_opens(tmp_path):
    first, tail, whole = (hashlib.sha256(b).hexdigest() for b in (b"a\n", b"b\n", b"a\nb\n"))
    for name, content in ((first, b"a\n"), (tail, b"b\n")):
        (tmp_path / "objects" / name[:2]).mkdir(parents=True)
        (tmp_path / "objects" / name[:2] / name).write_bytes(content)
    common = '"format": 1, "kind": "log", "file": "vru/a.csv", "at": "2026-01-01T00:00:00+00:00"'
    flags = '"may_be_cut": false, "ends_with_line_break": true'
    (tmp_path / "journal.jsonl").write_text(
        f'{{{common}, "event": "stored", "sha256": "{first}", "size": 2, "piece": "{first}", '
        f'"base": null, {flags}}}\n'
        f'{{{common}, "event": "stored", "sha256": "{whole}", "size": 4, "piece": "{tail}", '
        f'"base": "{first}", {flags}}}\n'
        f'{{{common}, "event": "removed"}}\n'
    )
    archive = Archive(tmp_path)
    assert archive.current("log", "vru/a.csv") is None
    assert read(tmp_path, archive.versions("log", "vru/a.csv")[-1]) == b"a\nb\n"


def test_a_newer_format_is_refused(tmp_path):
    (tmp_path / "journal.jsonl").write_text('{"format": 2}\n')
    with pytest.raises(RunError, match="newer vocledger"):
        Archive(tmp_path)


def test_a_site_has_one_writer(depot):
    with (
        site_lock(depot.paths),
        pytest.raises(RunError, match="Another run"),
        site_lock(depot.paths, wait=False),
    ):
        pass
