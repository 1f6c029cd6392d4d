"""The real book's pages, and a toy book for tests that must change or break one."""

import shutil
from pathlib import Path

import nbformat

from fjlib._book import authoring, contents

ROOT = Path(__file__).resolve().parent.parent
NOTEBOOKS = contents.notebooks(ROOT)
CHAPTERS = [path for path in NOTEBOOKS if path.name[0].isdigit()]
PAGES = contents.pages(ROOT)

SLIDER = """\
from fjlib import figures
from fjlib.widgets import Slider, explore

def line(slope):
    return figures.lines([0, 1], {"line": [0, 1 / slope]}, xlabel="x", ylabel="y", ylim=(0, 1))

explore(line, slope=Slider(VALUES, label="Slope σ_A"))
"""


def notebook(*cells):
    """Return a notebook in which a cell that starts with # or : is prose, and any other is code."""
    make = {True: nbformat.v4.new_markdown_cell, False: nbformat.v4.new_code_cell}
    return authoring.cleaned(
        nbformat.v4.new_notebook(cells=[make[cell[0] in "#:"](cell) for cell in cells])
    )


def toy_book(root, *cells):
    """Write a book of two pages with the real settings, and return its folder."""
    shutil.copytree(ROOT / "_static", root / "_static")
    shutil.copy(ROOT / "_config.yml", root)
    (root / "_toc.yml").write_text(
        "format: jb-book\nroot: chapters/welcome.md\nchapters:\n- file: chapters/lesson\n"
    )
    contents.write(notebook("# A lesson", *cells), root / "chapters" / "lesson.ipynb")
    (root / "chapters" / "welcome.md").write_text("# Welcome\n\nRead [on](lesson.ipynb).\n")
    return root


def outputs(executed):
    """Return the outputs of all of a notebook's cells."""
    return [output for cell in contents.code_cells(executed) for output in cell.outputs]


def explorers(executed):
    """Return the HTML of each explorer in a notebook that was executed for the website."""
    shown = [output.get("data", {}).get("text/html", "") for output in outputs(executed)]
    return [html for html in shown if html.startswith('<div class="fj-explorer"')]


def name(path):
    return path.stem
