"""Reads the app's pages, and sends their forms, without a browser."""

import re
from html.parser import HTMLParser

OPERATOR = '[operator]\nname = "Muster AG (invented)"\n'


class _Inputs(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.sent, self.is_text = [], False
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        named = dict(attributes)
        self.is_text = tag == "textarea"
        is_sent = named.get("type") not in ("radio", "checkbox") or "checked" in named
        if tag in ("input", "select", "textarea") and is_sent and "name" in named:
            self.sent.append((named["name"], named.get("value", "")))
        elif tag == "option" and "selected" in named:
            self.sent[-1] = (self.sent[-1][0], named["value"])

    def handle_data(self, text):
        if self.is_text:
            self.sent[-1], self.is_text = (self.sent[-1][0], text.strip()), False


def sent_by(html):
    """What a browser would send for the fields of a page."""
    return _Inputs(html).sent


def link_to(app, title):
    return re.search(
        rf'((?:finding|file)\?[^"]+)">\s*<div><b>{title}', app.get("/sites/depot/").words
    )[1]


def version_on(app, page):
    return re.search(r'name="version" value="(\w+)"', app.get(f"/sites/depot/{page}").text)[1]


def send(app, page, **typed):
    return app.post(f"/sites/depot/{page}", {"version": version_on(app, page)} | typed)
