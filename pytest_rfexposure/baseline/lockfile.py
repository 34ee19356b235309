"""Find, read and write `.rf.lock` files."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import tomli

from .. import limits
from ..catalogue.tables import newest_edition
from ..declaration.filing import SCHEMA as _OF_A_FILING
from ..errors import InputError, Location
from ..text.files import read_text
from . import families, format_1, format_2
from .format_1 import Damaged
from .snapshot import FiledRecord, Product, Snapshot

FORMAT = 2
#: A lock file with no [watch] has stated its edition only since the one after this.
_UNSTATED_EDITION = 2
_HEADING = "# The approved RF inputs. `rfexposure approve` writes this file; review its diff.\n"


class Watched(NamedTuple):
    """What is approved of `[watch]`."""

    edition: int
    #: Its `paths`, `exclude` and `names`.
    scope: dict[str, list[str]]
    #: The digest of each file that is held whole.
    files: dict[str, str]
    places: dict[str, list[str]]


class Lock(NamedTuple):
    format: int
    approved: Snapshot
    #: As format 2 has them, for the next approval to stay close to.
    tables: format_2.Table
    watched: Watched | None = None
    #: The edition of the catalogue that it was approved with.
    edition: int = _UNSTATED_EDITION


def path_for(declaration: Path) -> Path:
    """The path of a declaration's lock file: `band.rf.lock` for `band.rf.toml`.

    `band.toml` has `band.rf.lock` too, unless `band.rf.toml` stands beside it.
    """
    name = declaration.name
    stem = name[:-5] if name.lower().endswith(".toml") else name
    if stem.lower() == "rf" or stem.lower().endswith(".rf"):
        lock, owner = f"{stem}.lock", f"{stem}.toml"
    else:
        lock, owner = f"{stem}.rf.lock", f"{stem}.rf.toml"
    is_taken = name.lower() != owner.lower() and os.path.lexists(declaration.with_name(owner))
    return declaration.with_name(f"{name}.rf.lock" if is_taken else lock)


def is_lock(name: str) -> bool:
    return name.lower() == "rf.lock" or name.lower().endswith(".rf.lock")


def render(
    declaration: Path,
    snapshot: Snapshot,
    before: Lock | None,
    watched: Watched | None = None,
    edition: int | None = None,
) -> str:
    """The text of a lock file, laid out as near to the one `before` as may be.

    `edition` is given if a figure came from the catalogue.
    """
    import tomli_w

    old = before.tables if before else {}
    tables = _tables(snapshot.products, _without(old, "filing"))
    for name, (heading, products) in snapshot.filings.items():
        as_before = _without(old.get("filing", {}).get(name, {}), *_OF_A_FILING)
        tables.setdefault("filing", {})[name] = heading | _tables(products, as_before)
    data = {"format": FORMAT, "declaration": declaration.name, **format_2.split(tables)}
    if not watched and edition:
        data = {"format": FORMAT, "catalogue": edition} | data
    if snapshot.waivers:
        numbered = {str(number): record for number, record in enumerate(snapshot.waivers, 1)}
        data["waiver"] = format_2.split(numbered)
    if watched:
        held = {"files": watched.files} if watched.files else {}
        data["watch"] = {
            "catalogue": watched.edition,
            **watched.scope,
            **held,
            "places": watched.places,
        }
    return _HEADING + tomli_w.dumps(data)


def _tables(products: Mapping[str | None, Product], before: format_2.Table) -> format_2.Table:
    own_before = _by_variant(before)
    each = {
        name: format_2.tables(product, own_before.get(name, {}))
        for name, product in products.items()
    }
    variants = {name: table for name, table in each.items() if name is not None}
    return families.folded(variants, before) if variants else each[None]


def _without(table: format_2.Table, *keys: str) -> format_2.Table:
    return {key: value for key, value in table.items() if key not in keys}


def read(declaration: Path, name: str) -> Lock | None:
    """A declaration's lock file, which is called `name`. None only if there is no such file."""
    path = path_for(declaration)
    if not os.path.lexists(path):
        return None
    text = read_text(path, name, limits.LOCK_MB)

    def at(word: str) -> Location:
        found = re.search(rf'(?m)^[ \t"\[]*{re.escape(word)}', text)
        return Location(name, text.count("\n", 0, found.start()) + 1 if found else 1)

    if marker := re.search(r"(?m)^(?:<{7}|>{7})(?: |$)", text):
        raise InputError(
            "the baseline has conflict markers from a merge. Take either side, as with git "
            f"checkout --ours {name}; run rfexposure approve; and have the difference reviewed",
            at(marker[0]),
        )
    try:
        data = tomli.loads(text)
    except (ValueError, RecursionError) as error:
        location = Location(name, getattr(error, "lineno", 1))
        raise _damaged(getattr(error, "msg", "not TOML"), location) from None
    version = data.get("format")
    if type(version) is not int or version < 1:
        raise _damaged("`format` is missing, or is no version", at("format"))
    if version > FORMAT:
        raise InputError(
            f"this baseline has the newer format {version}, and this release reads up to format "
            f"{FORMAT}. Upgrade pytest-rfexposure",
            at("format"),
        )
    if _is_anothers(declaration, owner := data.get("declaration")):
        cause = f"this is the baseline of {owner}, so it cannot serve {declaration.name}"
        raise InputError(f"{cause}. Rename one of the two declarations", at("declaration"))
    try:
        if version == 1:
            return Lock(1, Snapshot({None: format_1.product(data)}, {}, []), {})
        lock = _of_format_2(data)
    except Damaged as error:
        cause, word = error.args
        raise _damaged(cause, at(word)) from None
    except (ArithmeticError, RecursionError):
        raise _damaged("its channels cannot be read", at("channels")) from None
    if lock.edition > newest_edition():
        raise InputError(
            f"this baseline was approved with edition {lock.edition} of the catalogue, and this "
            f"release has {newest_edition()}. Upgrade pytest-rfexposure",
            at("catalogue"),
        )
    return lock


def _is_anothers(declaration: Path, owner: object) -> bool:
    """A declaration that was renamed or copied with its lock file is the owner."""
    if not isinstance(owner, str) or not os.path.exists(other := declaration.parent / owner):
        return False
    return not other.samefile(declaration) and path_for(other).name == path_for(declaration).name


def _of_format_2(data: dict[str, Any]) -> Lock:
    tables = format_2.joined(_without(data, "format", "catalogue", "declaration", "watch"))
    filings = {
        name: FiledRecord(
            format_2.record_in({key: table[key] for key in _OF_A_FILING if key in table}),
            _products(_without(table, *_OF_A_FILING)),
        )
        for name, table in format_2.tables_in(tables, "filing").items()
    }
    waivers = list(map(format_2.record_in, format_2.tables_in(tables, "waiver").values()))
    approved = Snapshot(_products(_without(tables, "filing", "waiver")), filings, waivers)
    watched = _watched(data["watch"]) if "watch" in data else None
    edition = watched.edition if watched else data.get("catalogue", _UNSTATED_EDITION)
    if type(edition) is not int or edition < 1:
        raise Damaged("`catalogue` is no edition", "catalogue")
    return Lock(2, approved, _without(tables, "waiver"), watched, edition)


def _products(tables: format_2.Table) -> dict[str | None, Product]:
    return {name: format_2.product(table) for name, table in _by_variant(tables).items()}


def _by_variant(tables: format_2.Table) -> dict[str | None, format_2.Table]:
    return dict(families.unfolded(tables).items()) if "variant" in tables else {None: tables}


def _watched(table: object) -> Watched:
    def are_lists(found: object) -> bool:
        return isinstance(found, dict) and all(
            isinstance(texts, list) and all(isinstance(text, str) for text in texts)
            for texts in found.values()
        )

    scope = dict(table) if isinstance(table, dict) else {}
    edition = scope.pop("catalogue", None)
    files, places = scope.pop("files", {}), scope.pop("places", None)
    is_sound = (
        type(edition) is int and are_lists(scope) and are_lists(places) and isinstance(files, dict)
    )
    if not is_sound or not all(isinstance(digest, str) for digest in files.values()):
        raise Damaged("[watch] is not as an approval writes it", "watch")
    return Watched(edition, scope, files, places)


def _damaged(cause: str, location: Location) -> InputError:
    return InputError(
        f"the baseline is damaged: {cause}. Restore it from version control; or, to approve the "
        "device afresh, delete it and run rfexposure approve",
        location,
    )
