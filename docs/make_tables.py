"""Writes the manual's tables of abilities and of notes from the source. Run it with ``make tables``."""

import re
from collections.abc import Callable
from pathlib import Path

from engine.core.abilities import Ability
from splineviz.analysis.notes.kinds import KINDS
from splineviz.catalog import MODELS

DOCS = Path(__file__).parent


def abilities() -> list[str]:
    lines = ["| Ability | Models that have it |", "|---|---|"]
    for ability in Ability:
        having = [f"`{name}`" for name, entry in MODELS.items() if entry.can(ability)]
        lacking = [f"`{name}`" for name, entry in MODELS.items() if not entry.can(ability)]
        if not lacking:
            models = "All"
        elif len(lacking) < len(having):
            models = f"All but {', '.join(lacking)}"
        else:
            models = ", ".join(having)
        lines.append(f"| {ability.value[0].upper()}{ability.value[1:]} | {models} |")
    return lines


def notes() -> list[str]:
    lines = ["| Code | Kind | Meaning | The page's button |", "|---|---|---|---|"]
    for kind in KINDS:
        button = str(kind.remedy.__doc__).splitlines()[0].removesuffix(".") if kind.remedy else ""
        lines.append(f"| `{kind.code}` | {kind.gravity} | {kind.when} | {button} |")
    return lines


TABLES: dict[str, Callable[[], list[str]]] = {"abilities": abilities, "notes": notes}
_MARKED = re.compile(r"(<!-- make tables: (\w+) -->\n).*?(<!-- end -->)", re.DOTALL)


def with_current_tables(page: str) -> str:
    return _MARKED.sub(lambda found: found[1] + "\n".join([*TABLES[found[2]](), found[3]]), page)


if __name__ == "__main__":
    for path in DOCS.glob("*.md"):
        path.write_text(with_current_tables(path.read_text(encoding="utf-8")), encoding="utf-8")
