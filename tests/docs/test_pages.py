"""The manual is whole: its links lead somewhere, and it covers what the source has."""

import ast
import re
import tomllib

import pytest

from station.components.kinds import KINDS
from station.report.verdict import MEANINGS
from tests.docs.manual import PAGES, ROOT, Page


def links(page):
    """Each link within the project, as (file, anchor)."""
    found = (target.partition("#") for target in re.findall(r"\]\(([^)\s]+)\)", page.prose) if "://" not in target)
    return [((page.path.parent / file).resolve() if file else page.path, anchor) for file, _, anchor in found]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.prose, re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("name", PAGES)
def test_links_lead_somewhere(name):
    broken = [
        (file.name, anchor)
        for file, anchor in links(Page(name))
        if not file.exists() or (anchor and anchor not in anchors(Page(file)))
    ]
    assert broken == []


def test_the_readme_leads_to_every_page():
    linked = {file for file, _ in links(Page("README.md"))}
    assert [name for name in PAGES if name != "README.md" and (ROOT / name).resolve() not in linked] == []


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_has_a_page_with_a_valid_example(kind):
    tables = tomllib.loads(Page(f"docs/components/{kind}.md").blocks("toml")[0])[kind]
    assert [KINDS[kind].model_validate(table).kind for table in tables.values()] == [kind] * len(tables) != []


def codes_in(tree, package):
    """Codes given to ``Notice``, to a ``warn``, or to the ``note`` of the EPANET converter."""
    for call in (node for node in ast.walk(tree) if isinstance(node, ast.Call)):
        name = getattr(call.func, "attr", None) or getattr(call.func, "id", None)
        if name in ("Notice", "warn") or (name == "note" and package == "epanet"):
            place = 1 if name == "warn" and len(call.args) == 4 else 0
            for node in (node for given in call.args[place : place + 1] for node in ast.walk(given)):
                if isinstance(node, ast.Constant) and re.fullmatch(r"[a-z_]+", str(node.value)):
                    yield node.value


def test_the_warnings_listed_are_those_of_the_source():
    # The report's own list has the codes that a pump raises from a table; a season raises two more in a loop.
    codes, known = set(MEANINGS), set()
    for file in ROOT.glob("station/**/*.py"):
        text = file.read_text("utf-8")
        codes.update(codes_in(ast.parse(text), file.parent.name), re.findall(r'"(\w+_incomplete)"', text))
        known.update(re.findall(r'"([a-z_]+)"', text))
    listed = {cell.strip("*`"): cell for cell in Page("docs/warnings.md").rows() if "`" in cell}
    assert codes - set(listed) == set(), "add these to docs/warnings.md"
    assert set(listed) - known == set(), "the source no longer has these"
    failures = {code for code, meaning in MEANINGS.items() if meaning.grade == "fail"}
    assert {code for code, cell in listed.items() if cell.startswith("**")} == failures
