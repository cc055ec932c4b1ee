"""Users' text, made safe to draw."""

import unicodedata


def drawable(text: str) -> str:
    """Puts a space for each character that has no Unicode name, such as a control character.

    Those have no shape, an SVG file may not hold them, and HoloViews refuses them in a label.
    """
    return "".join(each if unicodedata.name(each, "") else " " for each in text)
