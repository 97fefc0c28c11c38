import tomllib

from pipelines._core.findings import finding_codes
from tests.support.depots import ROOT


def test_each_listed_correction_is_whole_and_names_registered_findings():
    listed = tomllib.loads((ROOT / "pipelines/_seals/corrections.toml").read_text("utf-8"))
    corrections, codes = listed["corrections"], {each["code"] for each in listed["findings"]}
    assert len({each["id"] for each in corrections}) == len(corrections)
    for each in corrections:
        assert {"release", "title", "upgrade", "schemes"} <= each.keys(), each["id"]
        assert {"lines", "limits", "keys"} & each.keys(), each["id"]
        codes |= set(each.get("findings", ()))
    assert codes <= finding_codes().keys()
