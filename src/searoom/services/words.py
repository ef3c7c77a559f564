"""What a service says in a reply that is not data."""

import html
import re

WEB_PAGE = re.compile(r"\W*(<\?xml[^>]*>\s*)?(<!--.*?-->\s*)*<(!doctype html|html|head|body)\b", re.I | re.S)
_MOST_QUOTED = 300


def quoted(reply: bytes) -> str:
    """Its beginning on one line and in quotation marks, or nothing if it is not text."""
    text = reply[: 1 << 14].decode(errors="replace")
    if text.lstrip("\ufeff \t\r\n").startswith("<"):
        text = html.unescape(re.sub(r"(?is)<(script|style)\b.*?(</\1>|$)|<[^>]*>", " ", text))
    words = " ".join(text.split())
    shown = words[:_MOST_QUOTED]
    if not shown or not shown.isprintable() or "\N{REPLACEMENT CHARACTER}" in shown:
        return ""
    return f"“{shown}{'…' * (len(words) > _MOST_QUOTED)}”"
