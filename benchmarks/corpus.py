"""The public MONA programs that mona_programs.tsv lists, in two parts.

A third of them is *set aside*: nobody profiles on those, so figures from them show how the compiler does on files that
it was not tuned on. A hash of the name decides, so that new files fall into the two parts by themselves.
"""

from hashlib import sha256
from pathlib import Path

PARTS = ("aside", "tuning", "all")


def is_set_aside(name: str) -> bool:
    """`name` is like "uabe/ex10"."""
    return int.from_bytes(sha256(name.encode()).digest()[:8], "big") % 3 == 0


def programs_in(folder: Path, part: str) -> dict[str, Path]:
    """The .mona files at any depth, by their names."""
    files = {path.relative_to(folder).with_suffix("").as_posix(): path for path in sorted(folder.rglob("*.mona"))}
    return {name: path for name, path in files.items() if part == "all" or is_set_aside(name) == (part == "aside")}
