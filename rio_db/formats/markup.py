"""Putting users' text into XML and SVG as text."""

import html
import re

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def escape(value: object) -> str:
    text = f"{value:.6g}" if isinstance(value, float) else str(value)
    return html.escape(_NOT_XML.sub("\ufffd", text))


def opening(tag: str, /, **attributes: object) -> str:
    """An opening tag. Attributes that are None are left out, and `class_` stands for `class`."""
    pairs = (
        f' {key.rstrip("_")}="{escape(value)}"' for key, value in attributes.items() if value is not None
    )
    return f"<{tag}{''.join(pairs)}>"


def element(tag: str, content: object = None, /, **attributes: object) -> str:
    start = opening(tag, **attributes)
    return start[:-1] + "/>" if content is None else f"{start}{escape(content)}</{tag}>"
