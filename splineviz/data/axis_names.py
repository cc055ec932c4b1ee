"""What a column's name says of its direction on a map, and which columns of a second table mean the same."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import product
from typing import Literal

from engine.core.errors import InputError
from engine.core.place_names import ACROSS, UP

# Longitude and latitude; easting and northing; and x and y, which may be either.
System = Literal["degrees", "grid", "plain"]
SYSTEMS: tuple[System, ...] = ("degrees", "grid", "plain")

_LENGTHS = {"m": "m|meters?|metres?", "km": "km|kilometers?|kilometres?", "ft": "ft|feet", "mi": "mi|miles?"}
# What may stand beside a short name such as "long" or "E" and leave its meaning alone: as a word, or joined to it.
_FILLER_WORD = "|".join(
    (
        "site|station|stn|location|centroid|cent(?:er|re)|geom(?:etry)?|map|proj(?:ected)?|dms|in|of",
        "mga|bng|osgb|os|gk|rd|lv|nztm|itm|nad|etrs|gda|epsg|lambert|zone",
        *_LENGTHS.values(),
    )
)
_FILLER = (
    "(?:[ck]oord(?:inate)?s?|point|pos(?:ition)?|loc|gps|geo|grid|utm|wgs|dd|dec(?:imal)?|deg(?:rees?)?| )"
)
# These count as a word of any name, such as "pickup_lon".
_WORDS: dict[tuple[System, int], str] = {
    ("degrees", ACROSS): r"lon|lng|\w*longitude\w*|longitudine|lae?ngengrad|geolaenge",
    ("degrees", UP): r"lat|\w*latitude\w*|latitudine|breitengrad|geobreite",
    ("grid", ACROSS): r"\w*eastings?|rechtswert|ostwert",
    ("grid", UP): r"\w*northings?|hochwert|nordwert",
}
# These count only beside fillers, so that "long jump" and "x ray" are not places.
_SHORT: dict[tuple[System, int], str] = {
    ("degrees", ACROSS): rf"(?:x ?)?(?:long?|lng|longitud){_FILLER}*(?:x|e|w|east|west)?",
    ("degrees", UP): rf"(?:[xy] ?)?(?:lat|latitud){_FILLER}*(?:y|n|s|north|south)?",
    ("grid", ACROSS): "e|east|easting|ost|rechts|este",
    ("grid", UP): "n|north|northing|nord|hoch|norte",
    ("plain", ACROSS): "x",
    ("plain", UP): "y",
}


@dataclass(frozen=True)
class Bearing:
    system: System
    direction: int  # ACROSS or UP
    unit: str | None  # of length, if the name gives one

    def agrees_with(self, other: "Bearing") -> bool:
        """Says whether the two names can be of one coordinate."""
        return (
            self.direction == other.direction
            and {self.system, other.system} != {"degrees", "grid"}
            and len({self.unit, other.unit} - {None}) < 2
        )


@lru_cache(maxsize=4096)
def bearing(name: str) -> Bearing | None:
    """Returns None unless the name is that of a map's coordinate."""
    # A numbered letter, such as x1 or N2, is one of a series.
    if len(name) > 80 or re.fullmatch(r"\W*[a-z][\W_]*\d{1,2}\W*", name, re.IGNORECASE):
        return None
    letters = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    # The N of "UTM 33N" is a zone's.
    letters = (
        re.sub(r"(?<=\d)[NS](?![A-Za-z])", "", letters) if re.search("[xXyY]|[eE]ast", letters) else letters
    )
    words = re.findall("[a-z]+", re.sub("(?<=[a-z])(?=[A-Z])", " ", letters).lower())
    unit = next((unit for unit, form in _LENGTHS.items() for word in words if re.fullmatch(form, word)), None)
    rest = " ".join(word for word in words if not re.fullmatch(_FILLER_WORD, word))
    found = [key for key, form in _WORDS.items() if any(re.fullmatch(form, word) for word in words)] or [
        key for key, form in _SHORT.items() if re.fullmatch(f"{_FILLER}*(?:{form}){_FILLER}*", rest)
    ]
    return Bearing(*found[0], unit) if len({direction for _, direction in found}) == 1 else None


def has_other_meaning(name: str) -> bool:
    """Says whether a longitude's name could be a length's, were there no latitude beside it."""
    return not re.search("lon(?!g)|lng|longitude|deg|°|dd|grad|geo", name.casefold())


def find_plane(names: Sequence[str], systems: Sequence[System] = SYSTEMS) -> tuple[int, int] | None:
    """Returns the positions of the columns that run across and up, if there are both.

    A pair of one system comes first.
    """
    bearings = {at: own for at, name in enumerate(names) if (own := bearing(name)) and own.system in systems}
    pairs = [
        (first.system != second.system, SYSTEMS.index(first.system), across, up)
        for (across, first), (up, second) in product(bearings.items(), repeat=2)
        if (first.direction, second.direction) == (ACROSS, UP)
    ]
    return min(pairs)[2:] if pairs else None


def plain_name(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def match_names(wanted: Sequence[str], given: Sequence[str]) -> dict[int, int]:
    """Maps positions in ``wanted`` to those in ``given``: by name, then whatever the case, then by usual spelling."""
    found: dict[int, int] = {}
    for is_same in (str.__eq__, lambda a, b: plain_name(a) == plain_name(b), _is_respelling):
        for at, name in enumerate(wanted):
            free = [to for to, other in enumerate(given) if is_same(name, other) and to not in found.values()]
            if at not in found and len(free) == 1:
                found[at] = free[0]
    # A lone "y" is likelier a response than a latitude, so another system's names count only as a pair.
    plane, offered = find_plane(wanted), find_plane(given)
    if plane and offered and not (set(plane) & set(found) or set(offered) & set(found.values())):
        pairs = dict(zip(plane, offered, strict=True))
        is_rivalled = find_plane([name for at, name in enumerate(given) if at not in offered])
        if not is_rivalled and all(_agree(wanted[at], given[to]) for at, to in pairs.items()):
            found |= pairs
    return found


def check_order(wanted: Sequence[str], given: Sequence[str], what: str) -> None:
    """Refuses to take columns by position when their names say otherwise."""
    found = match_names(wanted, given)
    for at, (name, other) in enumerate(zip(wanted, given, strict=True)):
        own, theirs = bearing(name), bearing(other)
        # An unnamed predictor is called x.
        is_named = own and theirs and (len(wanted) > 1 or "plain" not in (own.system, theirs.system))
        if found.get(at, at) != at or (is_named and not _agree(name, other)):
            raise InputError(
                f"{what} has the columns {', '.join(given)}, but the model was built on {', '.join(wanted)}, "
                "and the names disagree. Give the model's own columns, under their names."
            )


def _agree(name: str, other: str) -> bool:
    own, theirs = bearing(name), bearing(other)
    return bool(own and theirs and own.agrees_with(theirs))


def _is_respelling(name: str, other: str) -> bool:
    own, theirs = bearing(name), bearing(other)
    return bool(own and theirs and own.system == theirs.system and own.agrees_with(theirs))
