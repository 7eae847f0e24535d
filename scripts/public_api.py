"""Holds the library's public API against the release's, as rustdoc describes both.

    public_api.py check LISTING          fails if a promise in LISTING no longer holds
    public_api.py list [FOLDER]          prints the promises of the crate in FOLDER

A promise is one line: an item with its whole signature, a trait that a type has, or all the fields or
variants of a type that may get no more. Types go by their bare names, so that they are free to move.
"""

import json
import os
import subprocess
import sys
import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

Json = Any
# The others are unstable, and cannot be relied on.
AUTO_TRAITS = {"Send", "Sync", "Unpin", "UnwindSafe", "RefUnwindSafe"}


def joined(values: Json, separator: str = ", ") -> str:
    return separator.join(text(value) for value in values)


def text(value: Json) -> str:
    """A type, a bound or a list of generics, much as Rust writes it."""
    match value:
        case {"path": str(path), "args": arguments}:
            return path.split("::")[-1] + (f"<{text(arguments)}>" if arguments else "")
        case {"borrowed_ref": {"lifetime": lifetime, "is_mutable": is_mutable, "type": target}}:
            return "&" + (f"{lifetime} " if lifetime else "") + ("mut " if is_mutable else "") + text(target)
        case {"slice": element}:
            return f"[{text(element)}]"
        case {"array": {"type": element, "len": length}}:
            return f"[{text(element)}; {length}]"
        case {"tuple": elements}:
            return f"({joined(elements)})"
        case {"impl_trait": bounds}:
            return f"impl {joined(bounds, ' + ')}"
        case {"trait_bound": {"trait": trait, "modifier": modifier}}:
            return ("?" if modifier == "maybe" else "") + text(trait)
        case {"params": parameters, "where_predicates": predicates}:
            named = [parameter for parameter in parameters if not parameter["name"].startswith("impl ")]
            return f"<{joined(named + predicates)}>" if named or predicates else ""
        case dict():
            return " ".join(filter(None, (text(part) for key, part in value.items() if key != "id")))
        case list():
            return joined(value)
        case str():
            return value
    return ""


class Crate:
    def __init__(self, index: dict[str, Json]) -> None:
        self.index = index

    def items(self, ids: Json) -> Iterator[Json]:
        return (self.index[str(id)] for id in ids if str(id) in self.index)

    def promises(self, item: Json, path: str) -> Iterator[str]:
        [(kind, inner)] = item["inner"].items()
        is_open = "non_exhaustive" in item["attrs"]
        yield from (f"{path} is {text(own)}" for own in item["attrs"] if isinstance(own, dict) and "repr" in own)
        match kind:
            case "module":
                yield f"mod {path}"
                for member in self.items(inner["items"]):
                    yield from self.promises(member, f"{path}::{member['name'] or member['inner']['use']['name']}")
            case "use":
                path = path.rpartition("::")[0] if inner["is_glob"] else path
                targets = list(self.items([inner["id"]]))
                yield from self.promises(targets[0], path) if targets else [f"use {path}"]
            case "function":
                inputs, output = [own for _, own in inner["sig"]["inputs"]], inner["sig"]["output"]
                marks = "async " * inner["header"]["is_async"] + "unsafe " * inner["header"]["is_unsafe"]
                yield f"{marks}fn {path}{text(inner['generics'])}({joined(inputs)}) -> {text(output) or '()'}"
                yield from [f"{path} is const"] * inner["header"]["is_const"]
            case "struct" | "variant":
                yield f"{kind} {path}{text(inner.get('generics'))}"
                yield from self.fields(inner["kind"], path, is_open)
            case "enum":
                yield f"enum {path}{text(inner['generics'])}"
                variants = list(self.items(inner["variants"]))
                for number, variant in enumerate(variants):
                    yield from self.promises(variant, f"{path}::{variant['name']}")
                    if all(own["inner"]["variant"]["kind"] == "plain" for own in variants):
                        yield f"{path}::{variant['name']} as usize is {number}"
                yield from [] if is_open else [f"{path} has only {', '.join(own['name'] for own in variants)}"]
            case "trait":
                members = list(self.items(inner["items"]))
                required = [own["name"] for own in members if not own["inner"].get("function", {}).get("has_body")]
                yield f"trait {path}{text(inner['generics'])}: {joined(inner['bounds'], ' + ')} needs {required}"
                for member in members:
                    yield from self.promises(member, f"{path}::{member['name']}")
                for own in self.items(inner["implementations"]):
                    yield f"impl {path} for {text(own['inner']['impl']['for'])}"
            case _:
                yield f"{kind} {path}: {text(inner.get('type', inner))}"
        if kind in ("struct", "enum"):
            for own in self.items(inner["impls"]):
                yield from self.implemented(own["inner"]["impl"], path)

    def fields(self, shape: Json, path: str, is_open: bool) -> Iterator[str]:
        inner: Json = next(iter(shape.values())) if isinstance(shape, dict) else []
        ids = inner["fields"] if isinstance(inner, dict) else inner
        has_private = inner["has_stripped_fields"] if isinstance(inner, dict) else None in ids
        fields = list(self.items(ids))
        yield from (f"field {path}.{own['name']}: {text(own['inner']['struct_field'])}" for own in fields)
        if not (is_open or has_private):
            yield f"{path} is built from ({', '.join(own['name'] for own in fields)})"

    def implemented(self, block: Json, path: str) -> Iterator[str]:
        if block["trait"] is None:
            for member in self.items(block["items"]):
                yield from self.promises(member, f"{path}::{member['name']}")
        elif not (block["blanket_impl"] or block["is_negative"]):
            trait = text(block["trait"])
            if trait in AUTO_TRAITS or not (block["is_synthetic"] or trait == "StructuralPartialEq"):
                yield f"{path} has {trait}"


def promises_with(folder: Path, features: str) -> set[str]:
    command = ["cargo", "rustdoc", "--locked", "--quiet", "--lib", "--no-default-features", f"--features={features}"]
    target = Path(os.environ.get("CARGO_TARGET_DIR", "target")).resolve()
    target.mkdir(parents=True, exist_ok=True)
    # The JSON is unstable. Only rustdoc is allowed it: build scripts watch this variable, and all would be built again.
    rustdoc = target / "rustdoc-json"
    rustdoc.write_text('#!/bin/sh\nRUSTC_BOOTSTRAP=1 exec rustdoc "$@"\n')
    rustdoc.chmod(0o755)
    environment = {**os.environ, "RUSTDOC": str(rustdoc), "CARGO_TARGET_DIR": str(target)}
    subprocess.run(
        [*command, "--", "-Zunstable-options", "--output-format=json"], cwd=folder, env=environment, check=True
    )
    described = json.loads((target / "doc/clipspace.json").read_text())
    return set(Crate(described["index"]).promises(described["index"][str(described["root"])], "clipspace"))


def promises_of(folder: Path) -> set[str]:
    features = tomllib.loads((folder / "Cargo.toml").read_text())["features"]
    lean, with_files = promises_with(folder, ""), promises_with(folder, "files")
    lines = {f"feature {name}" for name in features}
    lines |= {f"feature {name} turns on {other}" for name in features for other in features[name] if other in features}
    return lines | lean | {f"with files: {line}" for line in with_files}


def main() -> None:
    match sys.argv[1:]:
        case ["list", *folder]:
            lines = promises_of(Path(*folder))
            print(*sorted(line for line in lines if line.removeprefix("with files: ") not in lines - {line}), sep="\n")
        case ["check", listing]:
            released = Path(listing).read_text().splitlines()
            kept = promises_of(Path())
            # What the lean library promises, it promises with `files` too.
            lean = [line for line in released if not line.startswith(("with files: ", "feature "))]
            broken = [line for line in released + [f"with files: {own}" for own in lean] if line not in kept]
            if broken:
                sys.exit("\n".join(["The release promised these, which no longer hold:", *broken]))
            print(f"All {len(released)} promises of the release hold.")
        case _:
            sys.exit(__doc__)


if __name__ == "__main__":
    main()
