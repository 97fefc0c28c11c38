"""The limits of a download, and whose certificates it trusts."""

import shutil
import ssl
import subprocess
import threading

import pytest

from pipelines._weather.providers import http_client
from pipelines._weather.providers.http_client import HttpClient
from pipelines._weather.providers.service import DownloadError, OutageError
from tests.support.meteostat_server import Server
from tests.support.nights import free_port


@pytest.mark.parametrize(
    ("limit", "said"), [("_MOST_BYTES", "too large"), ("_LONGEST_DOWNLOAD_S", "timed out")]
)
def test_a_download_ends_at_its_limits(server, monkeypatch, limit, said):
    monkeypatch.setattr(http_client, limit, -1)
    server.answers["/file"] = [b"content"]
    with pytest.raises(DownloadError, match=said):
        HttpClient(5, retries=0).get(server.address + "/file", bytes)


def test_a_server_that_is_down_is_named_by_its_own_cause(server):
    with pytest.raises(OutageError, match=r"^\[\w+ \d+\] .*refused"):
        HttpClient(5, retries=0).get(f"http://127.0.0.1:{free_port()}/file", bytes)


@pytest.mark.skipif(not shutil.which("openssl"), reason="openssl makes the certificate")
@pytest.mark.parametrize("variable", ["SSL_CERT_FILE", "REQUESTS_CA_BUNDLE"])
def test_a_company_s_authority_can_be_trusted(server, tmp_path, monkeypatch, variable):
    key, certificate = tmp_path / "key.pem", tmp_path / "certificate.pem"
    request = "openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=test -addext subjectAltName=IP:127.0.0.1"
    subprocess.run([*request.split(), "-keyout", key, "-out", certificate], capture_output=True)
    tls = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    tls.load_cert_chain(certificate, key)
    with Server() as secure:
        secure.socket = tls.wrap_socket(secure.socket, server_side=True)
        secure.answers["/file"] = [b"content"]
        threading.Thread(target=secure.serve_forever, args=(0.05,), daemon=True).start()
        url = f"https://127.0.0.1:{secure.server_port}/file"
        with pytest.raises(OutageError, match="certificate verify failed"):
            HttpClient(5, retries=0).get(url, bytes)
        monkeypatch.setenv(variable, str(certificate))
        assert HttpClient(5, retries=0).get(url, bytes) == b"content"
        secure.shutdown()
