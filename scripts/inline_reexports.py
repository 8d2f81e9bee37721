"""Copies rustdoc JSON files, with the items that one crate re-exports from another written into it.

cargo-semver-checks reads one crate at a time, so an item that has moved to another crate and left a `pub use` or a
type alias behind looks removed, and a real change to it would go unseen. scripts/check-api calls this first.

usage: inline_reexports.py OUT_FOLDER CRATE.json...
"""

import json
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

Json = dict[str, Any]

# The keys under which rustdoc writes an item's id, or a list of ids.
ID_KEYS = {"id", "items", "impls", "implementations", "fields", "variants", "tuple"}
# The numbers that a crate's own tables use stay below this, so each guest's are shifted by a multiple of it.
ID_SPAN = 10_000_000


def shifted(value: Any, offset: int, key: str = "") -> Any:
    """A copy in which every id, and the number of every crate but the described one, has `offset` added."""
    if isinstance(value, list):
        return [shifted(element, offset, key) for element in value]
    if isinstance(value, dict):
        return {name: {} if name == "links" else shifted(inner, offset, name) for name, inner in value.items()}
    if type(value) is int and (key in ID_KEYS or (key == "crate_id" and value != 0)):
        return value + offset
    return value


def references(crate: Json) -> Iterator[Json]:
    """Each `use`, and the target of each type alias: an object whose `id` names another item."""
    for item in crate["index"].values():
        inner = item["inner"]
        if "use" in inner:
            yield inner["use"]
        elif "type_alias" in inner and "resolved_path" in inner["type_alias"]["type"]:
            yield inner["type_alias"]["type"]["resolved_path"]


def take_in(host: Json, guest: Json, offset: int) -> dict[tuple[str, ...], int]:
    """Adds a guest's items to the host as its own, and returns their new ids by kind and path."""
    for table in ("index", "paths", "external_crates"):
        host[table] |= {str(int(number) + offset): shifted(row, offset) for number, row in guest[table].items()}
    own = ((number, row) for number, row in guest["paths"].items() if row["crate_id"] == 0)
    return {(row["kind"], *row["path"]): int(number) + offset for number, row in own}


def inlined(name: str, files: dict[str, Path]) -> Json:
    """A crate whose re-exports from the other crates lead to copies of their items."""
    host: Json = json.loads(files[name].read_bytes())
    guests: dict[str, dict[tuple[str, ...], int]] = {}
    pending = list(references(host))
    while pending:
        reference = pending.pop()
        target = host["paths"].get(str(reference["id"]))
        if not target or target["crate_id"] == 0 or target["path"][0] not in files:
            continue
        home = target["path"][0]
        if home not in guests:
            known = set(map(id, references(host)))
            guests[home] = take_in(host, json.loads(files[home].read_bytes()), (len(guests) + 1) * ID_SPAN)
            # The guest may re-export in its turn.
            pending += [new for new in references(host) if id(new) not in known]
        reference["id"] = guests[home].get((target["kind"], *target["path"]), reference["id"])
    return host


def main() -> None:
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    out, *paths = map(Path, sys.argv[1:])
    files = {path.stem: path for path in paths}
    out.mkdir(parents=True, exist_ok=True)
    for name, path in files.items():
        (out / path.name).write_text(json.dumps(inlined(name, files)), encoding="utf-8")


if __name__ == "__main__":
    main()
