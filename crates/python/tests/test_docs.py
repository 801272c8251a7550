"""The examples in the docstrings, the README and the manual."""

import doctest
import re
from pathlib import Path

import pytest

import lacunary as lc

ROOT = Path(__file__).parents[3]
PAGES = [ROOT / "README.md", ROOT / "crates/python/README.md", *sorted(ROOT.glob("docs/*.md"))]
MODULES = [lc, lc.pauli, lc.distributed]


def blocks(page):
    return re.findall(r"^```python\n(.*?)^```", page.read_text("utf-8"), re.MULTILINE | re.DOTALL)


def run_examples(text, names, title):
    test = doctest.DocTestParser().get_doctest(text, {}, title, None, None)
    test.globs = names
    results = doctest.DocTestRunner().run(test, clear_globs=False)
    assert results.attempted > 0
    assert results.failed == 0


def documented():
    for module in MODULES:
        for item in [module, *(getattr(module, name) for name in module.__all__)]:
            assert item.__doc__
            if ">>>" in item.__doc__ and (item is module or item not in MODULES):
                yield pytest.param(module, item, id=item.__name__)


@pytest.mark.parametrize(("module", "item"), list(documented()))
def test_a_docstring(module, item):
    run_examples(item.__doc__, dict(vars(module)), item.__name__)


@pytest.mark.parametrize("page", list(filter(blocks, PAGES)), ids=lambda page: page.name)
def test_a_page(page, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    names = {"__name__": "__main__"}
    for block in blocks(page):
        if block.startswith(">>>"):
            run_examples(block, names, page.name)
        else:
            exec(compile(block, page.name, "exec"), names)


def test_the_guide_has_code():
    assert blocks(ROOT / "docs/python.md")
