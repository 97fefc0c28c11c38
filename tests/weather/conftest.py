from dataclasses import replace

import pytest

from pipelines._settings.model.site import Site


@pytest.fixture
def today(monkeypatch):
    window = Site.reporting_window

    def set_to(day):
        monkeypatch.setattr(
            Site, "reporting_window", lambda *given: replace(window(*given), today=day)
        )

    return set_to
