"""Publication under Windows' rules."""

import errno
import os
import shutil
from pathlib import Path

import pytest

from pipelines._core.errors import failure_of
from pipelines._core.files import atomic_files
from pipelines._core.files.atomic_files import write_atomically
from pipelines._core.files.pending_files import outdated_files, outdated_warning
from pipelines._runs import file_replacement
from pipelines._runs.recovery import remove_leftovers
from tests.support.depots import HEAD, HOT_DAYS, TANK, TWO_YEARS
from tests.support.nights import add_inflow, litter, total_kg, whole_total_kg
from tests.support.windows import windows  # noqa: F401
from tests.support.windows_rules import held_open, owner_only_files

pytestmark = pytest.mark.usefixtures("windows")


@pytest.fixture(autouse=True)
def _no_pauses(monkeypatch):
    for module in (atomic_files, file_replacement):
        monkeypatch.setattr(module, "RETRY_PAUSES_S", (0,))


def notes(site):
    found = (site.root / "reports").rglob("OUTDATED.txt")
    return {path.parent.name: path.read_text("utf-8-sig") for path in found}


def is_settled(site):
    return not (notes(site) or litter(site.root) or list(site.root.glob("reports/.*")))


def test_the_simulation_refuses_what_windows_refuses(tmp_path):
    (tmp_path / "a").mkdir()
    file, other = tmp_path / "a/file", tmp_path / "other"
    file.write_text("é\n")
    other.touch()
    assert file.read_bytes() == b"\xe9\r\n"
    changes = [file.unlink, lambda: other.replace(file)]
    with held_open(file):
        for change in [*changes, lambda: file.parent.rename(tmp_path / "b")]:
            with pytest.raises(PermissionError):
                change()
    file.chmod(0o444)
    for change in [*changes, lambda: file.open("r+b")]:
        with pytest.raises(PermissionError):
            change()
    with pytest.raises(OSError, match="cannot fork"):
        os.fork()
    with pytest.raises(OSError, match="not valid"):
        (tmp_path / "aux").mkdir()


def test_open_files_hold_back_only_themselves_until_the_next_run(site):
    pdf, warehouse = site.paths.reports_dir / "2023/declaration.pdf", site.paths.warehouse_file
    old_pdf = pdf.read_bytes()
    with held_open(pdf, warehouse):
        for volume_m3 in (200, 300):
            add_inflow(site, volume_m3)
            assert site.publish() == [2023]
    assert site.published()["total_voc_kg"] == total_kg(1500)
    assert pdf.read_bytes() == old_pdf
    assert outdated_files(site.paths) == ["2023/declaration.pdf", "warehouse.duckdb"]
    assert "Veraltet: declaration.pdf. " in notes(site)["2023"]
    assert "Out of date: 2023/declaration.pdf, warehouse.duckdb. " in notes(site)["depot"]
    remove_leftovers(site.paths)  # How any run begins, even one that then fails.
    assert whole_total_kg(site) == total_kg(1500)
    assert pdf.read_bytes() != old_pdf
    assert is_settled(site)
    assert owner_only_files(site.root / "reports") == []


def test_an_open_report_that_does_not_change_holds_nothing_back(site):
    with held_open(*site.paths.reports_dir.glob("2023/declaration.*")):
        site.publish()
        (site.paths.reports_dir / ".published.json").unlink()  # So it is rendered again.
        site.publish()
    assert is_settled(site)


def test_a_run_of_another_year_keeps_what_is_pending_and_a_dropped_year_goes_once_closed(site):
    site.settings(TWO_YEARS, HOT_DAYS, TANK).publish()
    pdf, later_pdf = (site.paths.reports_dir / f"{y}/declaration.pdf" for y in (2023, 2024))
    old_pdf = pdf.read_bytes()
    with held_open(pdf, site.paths.warehouse_file):
        add_inflow(site, 500)
        site.publish()
        assert site.publish(year=2024) == [2024]
        assert "2023/declaration.pdf" in outdated_files(site.paths)
    with held_open(later_pdf):
        site.settings(HEAD, HOT_DAYS, TANK).publish()
        site.publish()
        assert outdated_files(site.paths) == ["2024/declaration.pdf"]
    site.publish()
    assert pdf.read_bytes() != old_pdf
    assert whole_total_kg(site) == total_kg(1500)
    assert not later_pdf.parent.exists()
    assert is_settled(site)


def test_peoples_files_are_left_alone_and_a_read_only_leftover_is_removed(site):
    signed = site.paths.reports_dir / "2023/signed.pdf"
    signed.write_bytes(b"ink")
    signed.chmod(0o444)
    shutil.copytree(site.paths.reports_dir, site.root / "reports/.depot.staging")
    add_inflow(site, 500)
    with held_open(signed):
        site.publish()
    assert whole_total_kg(site) == total_kg(1500)
    assert (signed.read_bytes(), signed.stat().st_mode & 0o777) == (b"ink", 0o444)
    assert is_settled(site)


def test_a_crash_among_the_replacements_is_noted_and_finished(site, monkeypatch):
    def crash_at_the_pdf(pending, name, paths, apply=file_replacement._apply):
        if name.endswith(".pdf"):
            raise KeyboardInterrupt
        apply(pending, name, paths)

    add_inflow(site, 500)
    with monkeypatch.context() as patch:
        patch.setattr(file_replacement, "_apply", crash_at_the_pdf)
        with pytest.raises(KeyboardInterrupt):
            site.publish()
    assert "declaration.pdf" in notes(site)["2023"]
    remove_leftovers(site.paths)
    assert whole_total_kg(site) == total_kg(1500)
    assert is_settled(site)


def test_a_refused_second_rename_is_rolled_back(site, monkeypatch):
    def refuse_staged(source, target, replace=Path.replace):
        if source.name == ".depot.staging":
            raise PermissionError(13, "Access is denied")
        return replace(source, target)

    with held_open(site.paths.reports_dir / "2023/declaration.pdf"):
        add_inflow(site, 200)
        site.publish()
        add_inflow(site, 300)
        monkeypatch.setattr(Path, "replace", refuse_staged)
        with pytest.raises(PermissionError):
            site.publish()
    assert outdated_files(site.paths) == ["2023/declaration.pdf"]
    assert whole_total_kg(site) == total_kg(1200)


def test_a_superseded_file_that_could_not_be_deleted_is_never_published(site):
    (site.root / "reports/.depot.pending").mkdir()
    superseded = site.root / "reports/..depot.pending.retired/warehouse.duckdb"
    write_atomically(superseded, b"old")
    with held_open(superseded):
        remove_leftovers(site.paths)
    remove_leftovers(site.paths)
    assert whole_total_kg(site) == total_kg(1000)
    assert is_settled(site)


def test_an_open_index_fails_no_run_and_is_named(site):
    add_inflow(site, 500)
    with held_open(site.root / "reports/index.html"):
        site.publish()
    assert "Out of date: reports/index.html. " in str(outdated_warning(site.paths))
    site.publish()
    assert is_settled(site)


def test_a_file_that_is_open_for_a_moment_is_waited_for_and_else_named(tmp_path, monkeypatch):
    write_atomically(path := tmp_path / "state.json", b"old")
    with path.open("rb") as scanner:
        monkeypatch.setattr(atomic_files.time, "sleep", lambda _: None)
        with pytest.raises(PermissionError) as refused:
            write_atomically(path, b"new")
        monkeypatch.setattr(atomic_files.time, "sleep", lambda _: scanner.close())
        write_atomically(path, b"new")
    assert (path.read_bytes(), litter(tmp_path)) == (b"new", [])
    assert failure_of(refused.value).cause.startswith(
        f"{path}: Access is denied. Close it in other"
    )


def test_a_windows_path_is_named_as_it_is_typed():
    error = OSError(errno.EACCES, "Zugriff verweigert", r"D:\w\.writing-1", 5, r"\\server\w\a.json")
    assert failure_of(error).cause.startswith(r"\\server\w\a.json: Zugriff verweigert. Close it")
