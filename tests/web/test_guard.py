"""Refusals. Every request here goes to a server that the test has started on loopback."""

import socket

import pytest
from web_app import LOGS, Api, log, running

from tailrace.errors import InputError
from tailrace.web.guard import is_own_host
from tailrace.web.server import serve


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "other.test"},
        {"Host": "localhost.other.test"},
        {"Host": "127.0.0.1@other.test"},
        {"Origin": "http://other.test"},
        {"Origin": "null"},
        {"Origin": "http://127.0.0.1:1"},  # another program on this computer
        {"Sec-Fetch-Site": "cross-site"},
    ],
    ids=str,
)
def test_foreign_requests_are_refused(api, headers):
    for answer in (
        api.get("settings", headers=headers),
        api.post("files?name=a.csv", content=b"a", headers=headers),
    ):
        assert answer.status_code == 403
        assert "Use" in answer.json()["error"]["message"]


def test_the_page_itself_is_served_under_a_strict_policy(api, address):
    assert api.get("settings", headers={"Origin": address.rstrip("/")}).status_code == 200
    assert api.get(address, headers={"Host": "other.test"}).status_code == 403
    page = api.get(address, headers={"Host": "localhost:8000"})
    policy = dict(
        part.split(" ", 1) for part in page.headers["content-security-policy"].split("; ")
    )
    assert policy["default-src"] == policy["frame-ancestors"] == "'none'"
    assert policy["script-src"] == policy["connect-src"] == "'self'"
    assert api.get(address, headers={"If-None-Match": page.headers["etag"]}).status_code == 304


@pytest.mark.parametrize(
    ("header", "listening", "own"),
    [
        ("[::1]:8000", "::1", True),
        ("192.0.2.7:8000", "127.0.0.1", False),
        ("192.0.2.7:8000", "0.0.0.0", True),
        ("Plant-PC:8000", "plant-pc", True),
        ("other.test:8000", "0.0.0.0", False),
        ("", "0.0.0.0", False),
    ],
)
def test_which_hosts_name_the_server(header, listening, own):
    assert is_own_host(header, listening) is own


PATH = str(LOGS / "clean.csv")


@pytest.mark.parametrize(
    "options",
    [
        {"files": [PATH]},
        *(
            {name: PATH}
            for name in ("catalogue", "prototype", "settings", "checkpoint", "scheduler")
        ),
        {"log": {"settings": PATH}},
        {"jobs": 200},
    ],
    ids=lambda options: next(iter(options)),
)
def test_no_field_takes_a_path_or_an_address(api, options):
    answer = api.start("screen", **{"files": [api.upload(log("clean.csv"))], **options})
    assert answer.status_code == 422
    assert answer.json()["error"]["field"] == next(iter(options))


@pytest.mark.parametrize("name", ["settings", "catalogue", "tariff", "checkpoint", "scheduler"])
def test_an_assumption_is_never_taken_for_an_option(api, name):
    files = [api.upload(log("clean.csv"))]
    for command in ("select", "screen", "place"):
        error = api.run(command, files=files, assumptions={name: PATH})["error"]
        assert f"unknown setting '{name}'" in error["message"]


@pytest.mark.parametrize("path", ["static/%2e%2e/app.py", "static/..%5capp.py", "docs", "redoc"])
def test_only_the_pages_own_files_are_served(api, address, path):
    assert api.get(address + path).status_code == 404


def test_a_body_over_its_cap_is_refused_whether_or_not_it_says_its_length():
    with running(upload_bytes=2000, request_bytes=1000) as server, Api(server.address) as api:
        assert api.post("files?name=a.csv", content=b"x" * 2000).status_code == 200
        for content in (b"x" * 2001, iter([b"x" * 1500] * 2)):
            answer = api.post("files?name=a.csv", content=content)
            assert answer.status_code == 413
            assert "limit of 0.002 MB" in answer.json()["error"]["message"]
        assert api.post("jobs", content=iter([b" " * 600] * 2)).status_code == 413


def test_a_map_over_the_cap_is_refused_beside_its_range(api):
    files = [api.upload(log("clean.csv"))]
    error = api.run("map", files=files, flow_range="1:300:1", head_range="1:301:1")["error"]
    assert error["field"] == "head_range"
    assert "90,300 points" in error["message"]


def test_a_body_that_is_not_json_is_refused(api):
    for kind in ("application/json", "text/plain"):
        assert api.post("jobs", content=b"{", headers={"Content-Type": kind}).status_code == 422


def test_a_port_in_use_is_an_input_error():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        with pytest.raises(InputError, match=f"--port {port} is (in use|reserved)"):
            serve("127.0.0.1", port, False)
