"""Prints the notices of everything that the programs hold, and fails if a licence would bind Endorama or its users.

usage: licences.py [TARGET_TRIPLE]
"""

import json
import re
import subprocess
import sys
from collections import defaultdict
from pathlib import Path
from typing import Any

PERMISSIVE = {
    "0BSD", "Apache-2.0", "BSD-2-Clause", "BSD-3-Clause", "BSL-1.0", "bzip2-1.0.6", "CC0-1.0", "ISC", "MIT", "MIT-0",
    "Unicode-3.0", "Unlicense", "Zlib",
    "OFL-1.1", "Ubuntu-font-1.0",  # fonts, which may be embedded unchanged
    "IJG",  # asks for the credit in the heading below
    "MPL-2.0",  # binds only changes to the crate itself, and we make none
}  # fmt: skip
HEADING = """Endorama is licensed under MIT OR Apache-2.0; see LICENSE-MIT and LICENSE-APACHE.
It is based in part on the work of the Independent JPEG Group, and holds the works below.
"""
NOTICE = re.compile(r"licen[cs]e|copying|notice|^[ou]fl", re.IGNORECASE)


def is_permissive(expression: str) -> bool:
    """Evaluates an SPDX expression, innermost brackets first."""

    def flat(terms: str) -> bool:
        choices = re.split(r" OR |/", terms)
        return any(all(term.split()[0] in PERMISSIVE for term in choice.split(" AND ")) for choice in choices)

    while bracket := re.search(r"\(([^()]*)\)", expression):
        expression = expression.replace(bracket[0], "MIT" if flat(bracket[1]) else "refused")
    return flat(expression)


def shipped(metadata: dict[str, Any]) -> list[dict[str, Any]]:
    """The workspace's crates, and those that they depend on other than for tests and build scripts."""
    nodes = {node["id"]: node for node in metadata["resolve"]["nodes"]}
    reached: set[str] = set()
    waiting = list(metadata["workspace_members"])
    while waiting:
        if (crate := waiting.pop()) not in reached:
            reached.add(crate)
            needs = nodes[crate]["deps"]
            waiting += [need["pkg"] for need in needs if any(use["kind"] is None for use in need["dep_kinds"])]
    return [package for package in metadata["packages"] if package["id"] in reached]


def main() -> None:
    platform = ["--filter-platform", sys.argv[1]] if sys.argv[1:] else []
    metadata = json.loads(subprocess.check_output(["cargo", "metadata", "--locked", "--format-version=1", *platform]))
    holders = defaultdict(list)
    for package in shipped(metadata):
        name, licence = f"{package['name']} {package['version']}", package["license"] or "none"
        if not is_permissive(licence):
            sys.exit(f"error: {name} is licensed under {licence}. Replace it, or allow that in {Path(__file__).name}.")
        folder = Path(package["manifest_path"]).parent
        files = [file for file in (*folder.glob("*"), *folder.glob("*/*")) if NOTICE.search(file.name)]
        files = [file for file in files if file.is_file() and file.suffix not in (".a", ".lib", ".rs")]
        texts = {file.read_text("utf-8", "replace").strip() for file in files}
        for text in texts or {"These crates carry no notice beyond the name of their licence."}:
            holders[text].append(f"{name} ({licence})")
    sections = ["\n".join(["=" * 80, *names, "", text, ""]) for text, names in sorted(holders.items())]
    sys.stdout.buffer.write("\n".join([HEADING, *sections]).encode())


if __name__ == "__main__":
    main()
