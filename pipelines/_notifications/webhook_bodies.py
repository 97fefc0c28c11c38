"""A message as the JSON body of a webhook: in our own format, or for Teams or Slack."""

import html
import json
from collections.abc import Callable
from typing import Any

from pipelines._notifications.message import Message
from pipelines._notifications.settings import WebhookFormat

Body = dict[str, Any]
WEBHOOK_FORMAT = 1
# Teams takes about 28 KB with its own markup, and drops a larger card after it has answered 2xx.
_TEAMS_MOST_BYTES = 20_000
# Slack takes 50 blocks of 3,000 characters, but its users report refusals from 13,000 in all.
_SLACK_MOST_BYTES = 12_000
_SLACK_MOST_BLOCKS = 50
_SLACK_BLOCK_CHARACTERS = 3000
_PARAGRAPH_CHARACTERS = 1500


def webhook_body(message: Message, form: WebhookFormat) -> Body:
    if form == "teams":
        return _fitted(message, _teams, _TEAMS_MOST_BYTES)
    if form == "slack":
        return _fitted(message, _slack, _SLACK_MOST_BYTES)
    return {
        "format": WEBHOOK_FORMAT,
        "subject": message.subject,
        "text": _escaped(f"{message.subject}\n\n{message.text}"),
        "notices": [notice.model_dump(mode="json") for notice in message.notices],
        "left_out": message.left_out,
    }


def _fitted(message: Message, build: Callable[[Message], Body], most_bytes: int) -> Body:
    """Build the body with as many notices as fit. The message counts the others."""
    while len(json.dumps(body := build(message))) > most_bytes and len(message.notices) > 1:
        message = message.without_last_notice()
    return body


def _teams(message: Message) -> Body:
    """Build an Adaptive Card, for the trigger "When a Teams webhook request is received"."""
    blocks = [_text_run(message.subject, size="Medium", weight="Bolder")]
    for paragraph in message.paragraphs:
        heading, _, text = _cut(paragraph, _PARAGRAPH_CHARACTERS).partition("\n")
        blocks.append(_text_run(heading, weight="Bolder" if text else "Default"))
        if text:
            blocks.append(_text_run(text) | {"spacing": "None"})
    card = {
        "$schema": "http://adaptivecards.io/schemas/adaptive-card.json",
        "type": "AdaptiveCard",
        "version": "1.2",
        "body": blocks,
    }
    kind = "application/vnd.microsoft.card.adaptive"
    return {
        "type": "message",
        "attachments": [{"contentType": kind, "contentUrl": None, "content": card}],
    }


def _text_run(text: str, **style: str) -> Body:
    # Unlike a TextBlock, it takes nothing in a log's row for Markdown or a link.
    return {"type": "RichTextBlock", "inlines": [{"type": "TextRun", "text": text, **style}]}


def _slack(message: Message) -> Body:
    """Build plain-text sections for an incoming webhook. ``text`` is what a phone announces."""
    while 1 + len(message.paragraphs) > _SLACK_MOST_BLOCKS:
        message = message.without_last_notice()
    parts = (_cut(part, _PARAGRAPH_CHARACTERS) for part in (message.subject, *message.paragraphs))
    texts = (_cut(_escaped(part), _SLACK_BLOCK_CHARACTERS) for part in parts)
    return {
        "text": _escaped(message.subject),
        "blocks": [
            {"type": "section", "text": {"type": "plain_text", "text": text, "emoji": False}}
            for text in texts
        ],
    }


def _escaped(text: str) -> str:
    """Escape ``&``, ``<`` and ``>``: chat services take <...> for a link or a mention."""
    return html.escape(text, quote=False)


def _cut(text: str, characters: int) -> str:
    return text if len(text) <= characters else f"{text[: characters - 1]}…"
