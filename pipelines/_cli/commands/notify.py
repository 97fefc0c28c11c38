"""``vocledger notify``, and the notifications that follow a run."""

from collections.abc import Mapping

import typer

from pipelines._cli.options import CURRENT_FOLDER, WorkspaceOption
from pipelines._cli.terminal import complain, say
from pipelines._core.errors import UserError, reporting
from pipelines._core.workspace import Workspace


def notify(workspace: WorkspaceOption = CURRENT_FOLDER) -> None:
    """Send a test message through each channel of notifications.toml."""
    from pipelines._core.i18n.text import Locale, Text
    from pipelines._notifications.delivery import DeliveryError, deliver
    from pipelines._notifications.message import compose
    from pipelines._notifications.notices import Notice
    from pipelines._notifications.settings import FILE_NAME, load_notifications

    settings = load_notifications(Workspace(workspace))
    if not settings.channels:
        raise UserError(f"Add an [email] or a [webhook] table to {workspace / FILE_NAME}.")
    for warning in settings.warnings():
        say(warning, style="yellow")
    locale = Locale(settings.language)
    site, text = Text("notice.all_sites").render(locale), Text("notice.test").render(locale)
    test = Notice(kind="test", site=site, message=text)
    message = compose([test], Workspace(workspace).reports_dir, settings.language)
    status = 0
    for name, channel in settings.channels.items():
        try:
            failure = deliver(channel, message, settings.timeout_s)
        except DeliveryError as error:
            failure = str(error)
        if failure:
            complain(f"The {name} was not delivered: {failure}.")
            status = 1
        else:
            say(f"Sent by {name}.")
    raise typer.Exit(status)


def tell(workspace: Workspace, failures: Mapping[str, str | None], *, offline: bool) -> int:
    """Send the notifications that are due. Never raises.

    Returns an exit status: 2 for a mistake in notifications.toml, else 0.
    """
    from pipelines._notifications.notify import notify as send

    status = 0
    with reporting("Notifications may not have been sent."):
        try:
            for remark in send(workspace, failures, offline=offline):
                say(remark)
        except UserError as error:
            status = 2
            complain(f"{error}\nNo notification was sent.")
    return status
