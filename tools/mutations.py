"""The small faults that Cosmic Ray can plant in the formulas and the checks, and a seeded sample of them."""

from __future__ import annotations

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from cosmic_ray.ast import ast_nodes, get_ast
from cosmic_ray.mutating import mutate_code
from cosmic_ray.operators.operator import Operator
from cosmic_ray.plugins import get_operator

from .package import ROOT

NUMERICAL = [
    *(f"base/{name}.py" for name in ("angles", "dates", "ellipsoids", "grid", "least_squares", "units")),
    *(f"frames/{name}" for name in ("datums", "operations", "areas", "heights", "epochs", "routes", "local")),
    *(f"gravity/{name}" for name in ("normal.py", "synthesis", "field", "analysis")),
    "survey",
    "regional",
]
_ARITHMETIC = ("Add_Sub", "Sub_Add", "Mul_Div", "Div_Mul", "Pow_Mul", "BitAnd_BitOr", "BitOr_BitAnd")
_COMPARISONS = ("Lt_Gt", "Gt_Lt", "LtE_GtE", "GtE_LtE", "Eq_NotEq", "NotEq_Eq")


class SwapSineAndCosine(Operator):
    def mutation_positions(self, node: Any) -> Iterator[Any]:
        if node.type == "name" and node.value in ("sin", "cos") and node.get_previous_leaf() == ".":
            yield node.start_pos, node.end_pos

    def mutate(self, node: Any, index: int) -> Any:
        node.value = "cos" if node.value == "sin" else "sin"
        return node

    @classmethod
    def examples(cls) -> tuple[()]:
        return ()


# Slips that a person could make. Turning + into << would only crash, and flatter the tests.
OPERATORS = {
    name: get_operator(f"core/{name}")()
    for name in (
        *(f"ReplaceBinaryOperator_{pair}" for pair in _ARITHMETIC),
        *(f"ReplaceComparisonOperator_{pair}" for pair in _COMPARISONS),
        *(f"ReplaceUnaryOperator_Delete_{sign}" for sign in ("USub", "Not", "Invert")),
        *("ReplaceAndWithOr", "ReplaceOrWithAnd", "NumberReplacer"),
    )
} | {"SwapSineAndCosine": SwapSineAndCosine()}


@dataclass(frozen=True)
class Mutation:
    path: Path  # from the root
    line: int
    column: int
    operator: str
    occurrence: int
    text: str

    def apply(self, source: str) -> str:
        return str(mutate_code(source, OPERATORS[self.operator], self.occurrence))

    def rank(self, seed: int) -> bytes:
        """By content, so that an edit elsewhere leaves the sample as it is."""
        return hashlib.sha256(
            f"{seed} {self.path.as_posix()} {self.text} {self.column} {self.operator}".encode()
        ).digest()


def sample(parts: list[str], size: int, seed: int) -> list[Mutation]:
    """In random order, so that a run cut short is a smaller sample."""
    places = [ROOT / "pz90_core" / part for part in parts]
    files = [file for place in places for file in (sorted(place.rglob("*.py")) if place.is_dir() else [place])]
    ranked = {each.rank(seed): each for file in files for each in _mutations(file)}
    return [ranked[rank] for rank in sorted(ranked)[:size]]


def _mutations(file: Path) -> Iterator[Mutation]:
    source = file.read_text(encoding="utf-8")
    nodes, lines = list(ast_nodes(get_ast(source))), source.splitlines()
    for name, operator in OPERATORS.items():
        found = [(node, start) for node in nodes for start, _ in operator.mutation_positions(node)]
        for occurrence, (node, (line, column)) in enumerate(found):
            if not _is_annotation(node) and (
                name != "NumberReplacer" or node.parent.type in ("term", "arith_expr", "power")
            ):
                yield Mutation(file.relative_to(ROOT), line, column, name, occurrence, lines[line - 1].strip())


def _is_annotation(node: Any) -> bool:
    while node.parent is not None:
        before = node.get_previous_sibling()
        if before == "->" or (before == ":" and node.parent.type in ("tfpdef", "annassign")):
            return True
        node = node.parent
    return False
