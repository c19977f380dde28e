#!/usr/bin/env python3
"""Prints the circles of imports between sibling modules of each crate, and fails if there is one.

A module imports whatever it or a module within it names by a path, and a re-exported name belongs
to the module that defines it. Tests, comments and the items of a module's own parents do not count.
"""

import re
import sys
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

Route = tuple[str, ...]
# For each module, the siblings that it imports, and by which names.
Graph = dict[Route, dict[Route, set[str]]]

PROSE = re.compile(
    r"""//[^\n]*|/\*.*?\*/|\bb?r(#*)".*?"\1|"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])'""",
    re.DOTALL,
)
TEST = re.compile(r"#\[cfg\((?:all\()?test\b")
MODULE = re.compile(r"\bmod (\w+)\s*[;{]")
USE = re.compile(r"\buse\s+([\w\s:{},*$]+);")
PATH = re.compile(r"\b(?:crate|super)(?:::\w+)+")
ITEM = re.compile(r"\b(?:struct|enum|trait|type|fn|const|static) (\w+)")


@dataclass
class Module:
    items: set[str] = field(default_factory=set)
    aliases: dict[str, Route] = field(default_factory=dict)
    globs: list[Route] = field(default_factory=list)
    paths: list[Route] = field(default_factory=list)


Crate = dict[Route, Module]


def item_end(code: str, start: int) -> int:
    """The place after the `;` or `}` that ends the item at `start`."""
    depth = 0
    for at in range(start, len(code)):
        depth += (code[at] in "([{") - (code[at] in ")]}")
        if depth < 0:
            return at
        if depth == 0 and code[at] in ";}":
            return at + 1
    return len(code)


def code_of(file: Path) -> str:
    code = PROSE.sub(" ", file.read_text(encoding="utf-8"))
    while test := TEST.search(code):
        code = code[: test.start()] + code[item_end(code, test.start()) :]
    return code


def leaves(tree: str) -> Iterator[tuple[str, Route]]:
    """Each name that a `use` brings in, with its path."""
    stems: list[Route] = [()]
    for words, mark in re.findall(r"([^{},]*)([{},])", tree + ","):
        written, _, alias = words.partition(" as ")
        route = stems[-1] + tuple(
            it for it in re.findall(r"\w+|\*", written) if it != "self"
        )
        if mark == "{":
            stems.append(route)
        elif written.strip():
            yield alias.strip() or route[-1], route
        if mark == "}":
            stems.pop()


def read(crate: Crate, here: Route, code: str, folder: Path) -> None:
    """Adds the module that has this code, and those within it, whose files are in `folder`."""
    while child := MODULE.search(code):
        name = child[1]
        end = item_end(code, child.start())
        inner = code[child.end() : end]
        if not inner:
            file = folder / f"{name}.rs"
            inner = code_of(file if file.exists() else folder / name / "mod.rs")
        read(crate, (*here, name), inner, folder / name)
        code = code[: child.start()] + code[end:]
    module = crate[here] = Module(items=set(ITEM.findall(code)))
    module.paths = [tuple(it.split("::")) for it in PATH.findall(USE.sub("", code))]
    for tree in USE.findall(code):
        for name, route in leaves(tree):
            module.paths.append(route)
            if name == "*":
                module.globs.append(route[:-1])
            else:
                module.aliases[name] = route


def home(
    crate: Crate, here: Route, route: Route, seen: tuple[object, ...] = ()
) -> Route | None:
    """The module that defines what `route` names from `here`, unless another crate does."""
    if not route or route == ("*",):
        return here
    if (here, route[0]) in seen:
        return None
    name = route[0]
    rest = route[1:]
    module = crate[here]
    if name in ("crate", "super"):
        return home(crate, here[:-1] if name == "super" else (), rest, seen)
    if (*here, name) in crate:
        return home(crate, (*here, name), rest, seen)
    seen = (*seen, (here, name))
    if name in module.aliases:
        return home(crate, here, module.aliases[name] + rest, seen)
    if name not in module.items:
        for glob in module.globs:
            source = home(crate, here, glob, seen)
            if (
                source is not None
                and name in crate[source].items | crate[source].aliases.keys()
            ):
                return home(crate, source, route, seen)
    return here


def imports(crate: Crate) -> Graph:
    graph: Graph = defaultdict(lambda: defaultdict(set))
    for here, module in crate.items():
        for route in module.paths:
            there = home(crate, here, route) or ()
            for depth, (ours, theirs) in enumerate(
                zip(here, there, strict=False), start=1
            ):
                if ours != theirs:
                    graph[here[:depth]][there[:depth]].add(route[-1])
                    break
    return graph


def reach(graph: Graph, start: Route) -> set[Route]:
    found: set[Route] = set()
    fresh = {start}
    while fresh:
        fresh = {there for here in fresh for there in graph.get(here, ())} - found
        found |= fresh
    return found


def circles(graph: Graph) -> list[tuple[Route, ...]]:
    """The largest sets of modules that all reach each other."""
    reached = {here: reach(graph, here) for here in graph}
    peers = (
        (it for it in reached[here] if here in reached.get(it, ())) for here in graph
    )
    return sorted({tuple(sorted(circle)) for circle in peers} - {()})


def main() -> int:
    count = 0
    for root in sorted(Path(__file__).resolve().parents[1].glob("crates/*/src/lib.rs")):
        crate: Crate = {}
        read(crate, (), code_of(root), root.parent)
        graph = imports(crate)
        for circle in circles(graph):
            count += 1
            print("::".join((root.parents[1].name, *circle[0][:-1])), "has a circle:")
            for here in circle:
                for there in sorted(graph[here].keys() & circle):
                    print(
                        f"  {here[-1]} -> {there[-1]}: {', '.join(sorted(graph[here][there]))}"
                    )
    return 1 if count else 0


if __name__ == "__main__":
    sys.exit(main())
