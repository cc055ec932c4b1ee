"""Fills a lesson's text in, as the page does."""

from splineviz.teaching.lesson import FIGURE


def quoted(text, source):
    """The text in pieces, each with whether it is a figure. One that the fit lacks is a gap."""
    readings = source.readings(FIGURE.findall(text))
    return [
        (str(readings.get(piece, "…")), True) if at % 2 else (piece, False)
        for at, piece in enumerate(FIGURE.split(text))
    ]
