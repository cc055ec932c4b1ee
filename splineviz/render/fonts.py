"""Finds fonts for the Chinese, Japanese and Korean letters that matplotlib's own font lacks."""

import unicodedata
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from matplotlib import font_manager, get_data_path
from matplotlib.ft2font import FT2Font

from splineviz.render.text import drawable

OWN_FAMILY = "DejaVu Sans"
STAND_IN = "\N{WHITE SQUARE}"


@dataclass(frozen=True, kw_only=True)
class Fonts:
    families: tuple[str, ...]  # each letter is taken from the first that has it
    missing: str  # the letters that none has
    are_truetype: bool

    def with_stand_ins(self, text: str) -> str:
        return "".join(STAND_IN if letter in self.missing else letter for letter in text)


def fonts_for(text: str) -> Fonts:
    own = FT2Font(str(Path(get_data_path(), "fonts", "ttf", "DejaVuSans.ttf")))
    missing = [letter for letter in dict.fromkeys(drawable(text)) if not own.get_char_index(ord(letter))]
    families, are_truetype = [OWN_FAMILY], True
    for path in installed_fonts() if any(map(_is_east_asian, missing)) else ():
        wanted = list(filter(_is_east_asian, missing))
        if not wanted:
            break
        font = _opened(path)
        if font is None or not any(font.get_char_index(ord(letter)) for letter in wanted):
            continue
        families.append(_registered(path))
        missing = [letter for letter in missing if not font.get_char_index(ord(letter))]
        # Only a font of TrueType outlines has version 1 of this table.
        profile = font.get_sfnt_table("maxp")
        are_truetype = are_truetype and profile is not None and profile["version"][0] == 1
    return Fonts(families=tuple(families), missing="".join(missing), are_truetype=are_truetype)


@cache
def installed_fonts() -> list[str]:
    """Lists the computer's fonts, with upright sans serifs first. Matplotlib's own list may be years old."""

    def rank(path: str) -> tuple[bool, bool, str]:
        name = Path(path).stem.lower()
        is_sans = any(word in name for word in ("sans", "gothic", "hei"))
        is_styled = any(word in name for word in ("bold", "black", "light", "thin", "medium", "italic"))
        return is_styled, not is_sans, path

    # A font of last resort claims every letter, and draws each as a box.
    return sorted((path for path in font_manager.findSystemFonts() if "LastResort" not in path), key=rank)


def _is_east_asian(letter: str) -> bool:
    """Emoji are wide too, but their fonts hold pictures, which matplotlib cannot draw."""
    return unicodedata.east_asian_width(letter) in "WFH" and unicodedata.category(letter) != "So"


def _opened(path: str) -> FT2Font | None:
    try:
        font = FT2Font(path)
    except (OSError, RuntimeError):
        return None
    return font if font.scalable else None


@cache
def _registered(path: str) -> str:
    """Makes the font known to matplotlib, and returns the name of its family."""
    font_manager.fontManager.addfont(path)
    return FT2Font(path).family_name
