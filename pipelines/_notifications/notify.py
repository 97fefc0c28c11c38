"""Sends notifications about the outcome of runs."""

from collections.abc import Iterator, Mapping

from pipelines._core.workspace import SitePaths, Workspace
from pipelines._notifications.message import compose, printable
from pipelines._notifications.notices import Notice, published_notices
from pipelines._notifications.outbox import Outbox, outboxes
from pipelines._notifications.settings import Notifications, load_notifications


def notify(workspace: Workspace, failures: Mapping[str, str | None], *, offline: bool) -> list[str]:
    """Queue and send new notices, and return remarks for the user.

    ``failures`` maps each site that ran to the cause of its failure, or None. Raises only for a
    mistake in the settings: a failed delivery is retried on the next call.
    """
    settings = load_notifications(workspace)
    if not settings.channels:
        return []
    remarks = settings.warnings()
    with outboxes(workspace) as boxes:
        for name in set(boxes) - set(settings.channels):
            del boxes[name]
        for site, cause in failures.items():
            notices = list(_notices(SitePaths(workspace.root, site), cause, settings))
            for name in settings.channels:
                boxes.setdefault(name, Outbox()).update(printable(site), notices)
        for name, box in boxes.items():
            if box.waiting and offline and not settings.when_offline:
                remarks.append(
                    f"No {name} was sent, because of --offline. It waits for a run without that "
                    "flag, or for when_offline = true in notifications.toml."
                )
            elif box.waiting:
                remarks.append(_send_waiting(box, name, settings, workspace))
    return remarks


def _notices(paths: SitePaths, cause: str | None, settings: Notifications) -> Iterator[Notice]:
    if cause is not None:
        yield Notice(kind="failure", site=printable(paths.id), message=printable(cause))
    yield from published_notices(paths, settings.also_codes, settings.language)


def _send_waiting(box: Outbox, name: str, settings: Notifications, workspace: Workspace) -> str:
    from pipelines._notifications.delivery import DeliveryError, deliver

    message = compose(box.waiting, workspace.reports_dir, settings.language)
    try:
        remark = deliver(settings.channels[name], message, settings.timeout_s)
    except DeliveryError as error:
        return f"The {name} was not delivered: {error}. The next run tries again."
    box.waiting = []
    return f"Sent by {name}: {message.subject}." + (f" But {remark}." if remark else "")
