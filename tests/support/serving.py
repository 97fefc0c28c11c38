"""``vocledger serve`` as a real process."""

import json
import urllib.request
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta

from dagster._core import remote_origin as origins
from dagster._core.scheduler import instigation

from tests.support.nights import free_port, kill_session, start, wait_for

# Dagster's own pauses, which are seconds each.
HURRY = {"DAGSTER_EVENT_LOG_CONSUMER_DAEMON_INTERVAL_SECONDS": "1"}


def hurry_queue(home):
    with (home / "dagster.yaml").open("a") as settings:
        settings.write("run_queue:\n  dequeue_interval_seconds: 1\n")


def miss_two_nights(instance):
    """Leaves the state of a daemon that has been down since before the last ticks."""
    location = origins.RegisteredCodeLocationOrigin("pipelines.definitions")
    repository = origins.RemoteRepositoryOrigin(location, "__repository__")
    since = (datetime.now(UTC) - timedelta(days=2, hours=2)).timestamp()
    instance.add_instigator_state(
        instigation.InstigatorState(
            origins.RemoteInstigatorOrigin(repository, "nightly"),
            instigation.InstigatorType.SCHEDULE,
            instigation.InstigatorStatus.DECLARED_IN_CODE,
            instigation.ScheduleInstigatorData("30 3 * * *", since),
        )
    )


@contextmanager
def started(output, *arguments, **options):
    """The command, with ``said()`` for all that it has written."""
    with output.open("w") as stream:
        process = start(*arguments, stdout=stream, **options)
    process.said = output.read_text
    try:
        yield process
    finally:
        kill_session(process)
        print(process.said())


@contextmanager
def serving(root, *flags, **options):
    port = free_port()
    arguments = ["serve", "-w", root, "--port", port, *flags]
    with started(root / "serve.txt", *arguments, **options) as server:
        server.port = port
        wait_until_said(server, "Dagster's UI is at")
        yield server


def wait_until_said(process, words):
    wait_for(lambda: words in process.said() or process.poll() is not None, repr(words))
    assert words in process.said(), process.said()


def ask(port, query):
    body = json.dumps({"query": query}).encode()
    request = urllib.request.Request(
        f"http://127.0.0.1:{port}/graphql", body, {"Content-Type": "application/json"}
    )
    with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request) as answer:
        return json.load(answer)["data"]


@contextmanager
def sensor_running(port, name, cursor):
    """Starts a sensor from that cursor, and afterwards gives it its default status again."""
    location = 'repositoryLocationName: "pipelines.definitions", repositoryName: "__repository__"'
    sensor = f'sensorSelector: {{ {location}, sensorName: "{name}" }}'

    def change(mutation):
        (answer,) = ask(port, f"mutation {{ {mutation} {{ __typename }} }}").values()
        assert answer == {"__typename": "Sensor"}

    change(f"setSensorCursor({sensor}, cursor: {json.dumps(cursor)})")
    change(f"startSensor({sensor})")
    try:
        yield
    finally:
        change(f"resetSensor({sensor})")
