"""The manual's text against the tree and the code."""

import re
from pathlib import Path

import pytest

from plugwire_schemas import METHODS, NOTIFICATIONS, methods

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def prose(page):
    return re.sub(r"```.*?```", "", page.read_text(), flags=re.DOTALL)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


def test_the_reference_is_what_the_schemas_give(reference):
    assert reference.PAGE.read_text() == reference.page(), "run `make docs`"


def test_the_reference_explains_every_error_code(reference):
    assert set(reference.ERRORS) == {c for c in vars(methods).values() if isinstance(c, int)}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_resolve(page):
    for link in re.findall(r"\]\((?!https?:)([^)]+)\)", prose(page)):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link


def test_the_readme_lists_every_page():
    listed = set(re.findall(r"^\| \[.*?\]\(docs/(.*?)\)", PAGES[0].read_text(), re.MULTILINE))
    assert listed == {page.name for page in PAGES[1:]}


def test_every_flag_is_in_its_commands_section(surface):
    sections = (ROOT / "docs/commands.md").read_text().split("\n## ")
    for command, flags in surface.flags().items():
        own = [part for part in sections if f"`{command}`" in part.partition("\n")[0]]
        named = re.findall(r"--[a-z-]+", "".join(own) if command else sections[0])
        assert set(flags) <= set(named), command


def test_every_method_that_a_page_names_exists():
    known = {*METHODS, *NOTIFICATIONS}
    areas = "|".join(name.partition(".")[0] for name in known)
    for page in PAGES:
        named = set(re.findall(rf"`((?:{areas})\.(?!py`)[a-z_]+)[` ]", prose(page)))
        assert named <= known, page.name


def test_every_example_file_is_named_by_a_page_and_by_a_test():
    manual = "".join(page.read_text() for page in PAGES)
    tests = "".join(path.read_text() for path in (ROOT / "tests").rglob("test_*.py"))
    for example in (ROOT / "examples").glob("*.*"):
        assert example.name in manual
        assert example.name in tests


def test_every_module_that_the_architecture_names_exists():
    named = re.findall(r"`([\w/]+\.(?:py|c|js))`", (ROOT / "docs/architecture.md").read_text())
    assert len(named) > 40
    for path in named:
        assert (ROOT / "server/plugwire" / path).exists() or (ROOT / path).exists(), path
