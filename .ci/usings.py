"""Checks that the using directives of each C# file under a folder are in the order that `dotnet format` gives them.

That command would compile and analyse every project once more to say the same.
"""

import re
import sys
from pathlib import Path

DIRECTIVE = re.compile(r"^(?P<global>global )?using (?P<static>static )?(?P<name>[\w.]+)(?P<alias> = [^;]+)?;", re.MULTILINE)


def rank(directive: re.Match[str]) -> tuple[bool, bool, bool, bool, list[str]]:
    """Namespaces, then static ones, then aliases. System comes first."""
    parts, is_alias = directive["name"].lower().split("."), bool(directive["alias"])
    return not directive["global"], is_alias, bool(directive["static"]), is_alias or parts[0] != "system", parts


unsorted = [
    file
    for file in sorted(Path(sys.argv[1]).rglob("*.cs"))
    if "Migrations" not in file.parts and (ranks := [*map(rank, DIRECTIVE.finditer(file.read_text(encoding="utf-8-sig")))]) != sorted(ranks)
]
sys.exit("\n".join(f"{file}: error: The usings are out of order. `dotnet format` sorts them." for file in unsorted) or None)
