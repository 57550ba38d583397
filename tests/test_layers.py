"""Data moves one way, so the imports do too."""

import ast

from support import ROOT

CONSOLE_LIBRARIES = {"rich", "prompt_toolkit"}


def sources(folder):
    paths = sorted((ROOT / folder).rglob("*.py"))
    assert paths
    return paths


def nodes(path):
    return ast.walk(ast.parse(path.read_text()))


def imports(path):
    """Top-level packages, those imported inside a function too."""
    names = []
    for node in nodes(path):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            names.append(node.module or "")
    return {name.partition(".")[0] for name in names}


def test_familywise_imports_nothing_that_shows():
    for path in sources("familywise"):
        assert not imports(path) & {"printers", "manycorr", *CONSOLE_LIBRARIES}, path


def test_familywise_never_prints_prompts_or_exits():
    for path in sources("familywise"):
        calls = {ast.unparse(node.func) for node in nodes(path) if isinstance(node, ast.Call)}
        assert not calls & {"print", "input", "exit", "sys.exit", "SystemExit"}, path


def test_only_the_console_imports_rich_and_prompt_toolkit():
    paths = [ROOT / "manycorr.py", *sources("printers")]
    assert [path.name for path in paths if imports(path) & CONSOLE_LIBRARIES] == ["console.py"]
