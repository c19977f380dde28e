"""Prints each link in the Markdown files that leads to no file or heading, and fails if there is one."""

import re
import subprocess
import sys
from pathlib import Path


def prose(page: Path) -> str:
    return re.sub(r"(?ms)^```.*?^```", "", page.read_text(encoding="utf-8"))


def anchors(page: Path) -> set[str]:
    headings = re.findall(r"(?m)^#+ (.+)$", prose(page))
    return {re.sub(r"[^\w -]", "", it.lower()).replace(" ", "-") for it in headings}


def is_sound(page: Path, link: str) -> bool:
    name, _, anchor = link.partition("#")
    target = page.parent / name if name else page
    return target.exists() and (not anchor or anchor in anchors(target))


def main() -> int:
    listed = subprocess.check_output(["git", "ls-files", "*.md"], text=True)
    broken = [
        f"{page}: {link}"
        for page in map(Path, listed.splitlines())
        for link in re.findall(r"\]\((?!https?:)([^)\s]+)\)", prose(page))
        if not is_sound(page, link)
    ]
    for line in broken:
        print(f"broken link in {line}", file=sys.stderr)
    return 1 if broken else 0


if __name__ == "__main__":
    sys.exit(main())
