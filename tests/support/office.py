"""LibreOffice, made to recalculate every formula of a workbook."""

import shutil
import subprocess

import openpyxl
import pytest

# Without this, LibreOffice shows the values that were stored with the formulas.
_ALWAYS_RECALCULATE = """<?xml version="1.0"?>
<oor:items xmlns:oor="http://openoffice.org/2001/registry">
<item oor:path="/org.openoffice.Office.Calc/Formula/Load">
<prop oor:name="OOXMLRecalcMode" oor:op="fuse"><value>0</value></prop></item></oor:items>
"""


def recalculated(paths, folder):
    """Each workbook's values, by its file's stem."""
    soffice = shutil.which("soffice")
    if not soffice:
        pytest.skip("LibreOffice is not installed")
    profile = folder / "profile"
    (profile / "user").mkdir(parents=True)
    (profile / "user" / "registrymodifications.xcu").write_text(_ALWAYS_RECALCULATE)
    options = ["--headless", "--convert-to", "xlsx", "--outdir", folder / "recalculated"]
    command = [soffice, f"-env:UserInstallation={profile.as_uri()}", *options, *paths]
    subprocess.run(command, check=True, capture_output=True, timeout=240)
    return {
        path.stem: openpyxl.load_workbook(folder / "recalculated" / path.name, data_only=True)
        for path in paths
    }
