"""Columns that only go with a measurement: its errors, its bounds, and identifiers."""

import re
from collections.abc import Sequence
from itertools import product

from splineviz.data.dataset import Dataset

LOOKED_AT, MAX_PAIRED = 2000, 8
# These match a name in the form that ``_words`` gives.
_ERROR = re.compile(
    r"(.* )?(se|sd|sem|err|errors?|unc|uncert(ainty|ainties)?|sigma|std|st ?dev|std ?(dev|err)|standard deviation"
    r"|moe|rmse|flags?|qc|quality)( \d+)?"
    r"|(.* )?(err|stderr|stdev|stddev|unc|uncertainty|standard (error|deviation)|std error|margin of error) .*"
    r"|(se|sd|sem|sigma|std|error) .*|[xyz]err|.*±.*"
)
_BOUND = re.compile(
    r"(.* )?(ci|cl|lcl|ucl|lci|uci|lwr|upr|bounds?|confidence|conf (low|high|int))( .*)?"
    r"|(.* )?(lower|upper)( limit| estimate)?( \d+)*"
)
_LOW = re.compile(r"(.* )?(low(er)?|lo|lb|\w?min(imum)?|[pq] ?(0?\d|10|25|025)|0?[25]|10)( .*)?")
_HIGH = re.compile(r"(.* )?(upper|high|hi|ub|\w?max(imum)?|[pq] ?(75|9\d+)|9[0579])( .*)?")
_IDENTIFIER = re.compile(
    r"(.* )?(id|uid|uuid|fid|gid|identifier|code|key|serial|zip|fips|geoid)|id .*"
    r"|(object|station|site|subject|sample|patient|user|record|row|case|plot|serial) ?(id|no|nr|num|number)"
)


def side_columns(dataset: Dataset, names: Sequence[str]) -> set[str]:
    """Returns those of the columns that are errors, bounds or identifiers."""
    words = {name: _words(name) for name in names}
    named = {
        name
        for name in names
        if _ERROR.fullmatch(words[name]) or _BOUND.fullmatch(words[name]) or _is_identifier(dataset, name)
    }
    numbers = [name for name in names if dataset.kind(name) == "number"]
    lows = [name for name in numbers if _LOW.fullmatch(words[name])][:MAX_PAIRED]
    highs = [name for name in numbers if _HIGH.fullmatch(words[name])][:MAX_PAIRED]
    middles = [name for name in numbers if name not in {*named, *lows, *highs}]
    for low, high in product(lows, highs):
        if _enclose(dataset, low, high, middles):
            named |= {low, high}
    return named


def _words(name: str) -> str:
    """Turns "meanTemp_SE (°C)" into "mean temp se". What is in brackets counts only if it is such as "(SE)"."""
    name = re.sub(r"[(\[](?!(se|sd|lower|upper|error)[)\]]).*?[)\]]", " ", name, flags=re.IGNORECASE)
    name = re.sub(r"(?<=[a-z])(?=[A-Z\d])", " ", name.replace("+/-", "±"))
    return " ".join(re.findall(r"[^\W_]+|±", name.casefold()))


def _is_identifier(dataset: Dataset, name: str) -> bool:
    if not _IDENTIFIER.fullmatch(_words(name)):
        return False
    return dataset.kind(name) != "number" or not (dataset.frame[name].head(LOOKED_AT).dropna() % 1).any()


def _enclose(dataset: Dataset, low: str, high: str, middles: Sequence[str]) -> bool:
    """A name such as "min" or "high" may be a measurement's own, unless the pair has another between them."""
    rows = dataset.frame.head(LOOKED_AT)
    rows = rows[rows[low].notna() & rows[high].notna()]
    values = rows[list(middles)]
    is_outside = values.lt(rows[low], axis=0) | values.gt(rows[high], axis=0)
    return bool((~is_outside.any() & (values.count() > 2)).any())
