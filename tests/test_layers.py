"""Imports point one way."""

import ast
import graphlib
from pathlib import Path

PACKAGE = Path(__file__).parents[1] / "ampmoga_torch"
LAYERS = [
    {"errors"},
    {"limits", "compiling"},
    {"problem"},
    {"kernels", "formats", "analysis"},
    {"search", "report"},
    {"algorithms"},
    {"checkpoint", "completion", "evaluation"},
    {"solving"},
    {"__init__"},
    {"cli"},
    {"__main__"},
]
LEVELS = {part: level for level, parts in enumerate(LAYERS) for part in parts}


def imports():
    """For each module, the names that it imports from, late imports included, but not those for annotations alone."""
    found = {}
    for path in PACKAGE.rglob("*.py"):
        module = ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts)
        statements = ast.parse(path.read_text(encoding="utf-8")).body
        run = (each for each in statements if getattr(getattr(each, "test", None), "id", None) != "TYPE_CHECKING")
        nodes = [node for statement in run for node in ast.walk(statement)]
        found[module] = {
            f"ampmoga_torch.{alias.name}" if node.module == "ampmoga_torch" else node.module
            for node in nodes
            if isinstance(node, ast.ImportFrom)
            for alias in node.names
        }
        found[module] |= {alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names}
    return found


def part_of(module):
    part = [*module.split("."), "__init__"][1]
    return "kernels" if part == "compatibility" else part  # it holds some of their methods


def test_a_module_imports_only_from_its_own_part_and_from_lower_layers():
    upward = [
        (module, target)
        for module, targets in imports().items()
        for target in targets
        if target.startswith("ampmoga_torch")
        and part_of(target) != part_of(module)
        and LEVELS[part_of(target)] >= LEVELS[part_of(module)]
    ]
    assert upward == []


def test_there_is_no_cycle():
    graph = imports()
    assert set(graphlib.TopologicalSorter(graph).static_order()) >= set(graph)


def test_only_the_commands_know_hydra_and_tensorboard():
    users = {
        part_of(module)
        for module, targets in imports().items()
        if {target.split(".")[0] for target in targets} & {"hydra", "omegaconf", "tensorboard"}
    }
    assert users == {"cli"}
