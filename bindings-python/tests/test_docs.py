"""The manual's Python examples run: each page in one namespace, from the root of the checkout."""
import re
import runpy

import pytest
from support import ROOT

BLOCK = re.compile(r"^( *)```python\n(.*?)^\1```", re.MULTILINE | re.DOTALL)
PAGES = [page for page in [*ROOT.glob("README.md"), *sorted(ROOT.glob("docs/*.md"))]
         if BLOCK.search(page.read_text(encoding="utf-8"))]


@pytest.mark.filterwarnings("default::nativesem.NativeSemWarning")
@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_examples_of_a_page_run(page, monkeypatch):
    monkeypatch.chdir(ROOT)
    text, namespace = page.read_text(encoding="utf-8"), {"__name__": "__main__"}
    for block in BLOCK.finditer(text):
        # The padding makes a traceback give the line of the page.
        code = "\n" * text.count("\n", 0, block.start(2)) + re.sub(f"(?m)^{block[1]}", "", block[2])
        exec(compile(code, str(page), "exec"), namespace)


def test_the_example_reports_the_corrected_indices(capsys):
    runpy.run_path(str(ROOT / "examples" / "python" / "bfi.py"))
    assert re.search(r"rmsea\.corrected +0\.07", capsys.readouterr().out)
