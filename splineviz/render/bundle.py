"""Joins the scripts of ``assets/js`` into one, since a Panel component and an offline file can each hold only one.

The scripts are ES modules that keep to ``import {…} from "…"`` and ``export function``, ``class`` or ``const``.
"""

import posixpath
import re
from functools import cache

from splineviz.assets import asset

_IMPORT = re.compile(r'^import (\{.*\}) from "(.*)"$', re.MULTILINE)
_EXPORT = re.compile(r"^export ((?:async )?(?:function|class|const) (\w+))", re.MULTILINE)


@cache
def bundle(entry: str) -> str:
    """Returns a JavaScript expression for what the module ``entry`` exports."""
    modules: dict[str, str] = {}

    def add(name: str) -> None:
        def imported(match: re.Match[str]) -> str:
            other = posixpath.normpath(posixpath.join(posixpath.dirname(name), match[2]))
            if other not in modules:
                add(other)
            return f'const {match[1].replace(" as ", ": ")} = modules["{other}"];'

        code = _IMPORT.sub(imported, asset("js", name).read_text(encoding="utf-8"))
        exports = ", ".join(each for _, each in _EXPORT.findall(code))
        body = _EXPORT.sub(r"\1", code)
        modules[name] = f'modules["{name}"] = (() => {{\n{body}\nreturn {{{exports}}}\n}})();\n'

    add(entry)
    return f'((modules) => {{\n{"".join(modules.values())}return modules["{entry}"]\n}})({{}})'


@cache
def stylesheet(*names: str) -> str:
    return "\n".join(asset("css", f"{name}.css").read_text(encoding="utf-8") for name in names)
