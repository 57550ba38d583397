"""Data moves one way, so the imports do too."""

import ast
import graphlib

import pytest
from support import ROOT

CONSOLE_LIBRARIES = {"rich", "prompt_toolkit"}
ANALYSIS = (
    "familywise.analysis",
    "familywise.api",
    "familywise.stats.staged_test",
    "familywise.stats.multistage",
    "familywise.stats.procedures",
    "familywise.stats.comparison",
)
FAMILY_BUILDING = (
    "familywise.sources",
    "familywise.selection",
    "familywise.assembly",
    "familywise.given",
    "familywise.computed",
    "familywise.family.FamilyOptions",
    "familywise.stats",
)
READERS = ("familywise.formats", "familywise.tables", "familywise.rawdata")
DELIVERY = ("printers.devices", "printers.cups", "printers.delivery")
LAYOUTS = ("printers.reports", "printers.writers", "printers.figures", "printers.registry")

# What each file or folder must not import.
LATER = {
    **{
        f"familywise/{name}.py": (*READERS, *FAMILY_BUILDING, *ANALYSIS)
        for name in ("limits", "values", "messages", "extras", "arrays")
    },
    "familywise/grammar": (*READERS, *FAMILY_BUILDING, *ANALYSIS),
    "familywise/formats": ("familywise.tables", "familywise.rawdata", *FAMILY_BUILDING, *ANALYSIS),
    "familywise/rawdata": ("familywise.tables", *FAMILY_BUILDING, *ANALYSIS),
    "familywise/tables": (*FAMILY_BUILDING, *ANALYSIS),
    **{
        f"familywise/{name}.py": ANALYSIS for name in ("selection", "assembly", "given", "computed")
    },
    "familywise/study": ("familywise.tables", "familywise.sources", *ANALYSIS),
    "familywise/stats": (*READERS, "familywise.analysis", "familywise.api"),
    **{
        f"printers/{name}": (*DELIVERY, "printers.terminal")
        for name in ("reports", "writers", "figures", "registry.py")
    },
    **{
        f"printers/{name}.py": (*LAYOUTS, "printers.terminal")
        for name in ("devices", "cups", "delivery")
    },
}


def sources(place):
    path = ROOT / place
    paths = [path] if path.is_file() else sorted(path.rglob("*.py"))
    assert paths
    return paths


def nodes(path):
    return ast.walk(ast.parse(path.read_text()))


def modules(path):
    """Those imported inside a function too."""
    for node in nodes(path):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def imports(path):
    return {name.partition(".")[0] for name in modules(path)}


def test_familywise_imports_nothing_that_shows():
    for path in sources("familywise"):
        assert not imports(path) & {"printers", "manycorr", *CONSOLE_LIBRARIES}, path


def test_familywise_never_prints_prompts_or_exits():
    for path in sources("familywise"):
        calls = {ast.unparse(node.func) for node in nodes(path) if isinstance(node, ast.Call)}
        assert not calls & {"print", "input", "exit", "sys.exit", "SystemExit"}, path


def test_only_the_terminal_imports_rich_and_prompt_toolkit():
    paths = [ROOT / "manycorr.py", *sources("printers")]
    assert {path.parent.name for path in paths if imports(path) & CONSOLE_LIBRARIES} == {"terminal"}


@pytest.mark.parametrize(("folder", "later"), LATER.items(), ids=LATER)
def test_no_layer_imports_a_later_one(folder, later):
    for path in sources(folder):
        assert not [name for name in modules(path) if name.startswith(later)], path


def test_the_printers_run_no_analysis():
    for path in sources("printers"):
        calls = {ast.unparse(node.func) for node in nodes(path) if isinstance(node, ast.Call)}
        assert not calls & {"Analysis", "Comparer", "StagedTest", "run_stages", "simulate"}, path


def module_name(path):
    return ".".join(path.relative_to(ROOT).with_suffix("").parts)


def test_no_imports_form_a_cycle():
    paths = [*sources("familywise"), *sources("printers")]
    ours = {module_name(path): path for path in paths if path.name != "__init__.py"}
    graph = {}
    for name, path in ours.items():
        imported = set(modules(path))
        graph[name] = (imported | {member.rpartition(".")[0] for member in imported}) & set(ours)
    graphlib.TopologicalSorter(graph).prepare()  # raises CycleError, which names the cycle


def test_packages_hold_no_logic():
    for path in (*ROOT.glob("familywise/**/__init__.py"), *ROOT.glob("printers/**/__init__.py")):
        kinds = (ast.FunctionDef, ast.ClassDef, ast.Lambda)
        assert not [node for node in nodes(path) if isinstance(node, kinds)], path
