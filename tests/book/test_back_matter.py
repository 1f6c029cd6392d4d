"""The index, the lecture plans and the notation agree with the chapters and the library."""

import re

from chapter_text import CHAPTERS, reader

import fjlib as fj

LESSONS = "".join(path.read_text(encoding="utf-8") for path in sorted(CHAPTERS.glob("[01]*.ipynb")))
KINDS = "(?:Definition|Lemma|Proposition|Theorem|Corollary)"


def page(name):
    return (CHAPTERS / f"{name}.md").read_text(encoding="utf-8")


def test_the_index_lists_every_numbered_result_once():
    boxes = re.findall(rf"{{admonition}} ({KINDS} \d+\.\d+)", LESSONS)
    assert sorted(re.findall(rf"\[({KINDS} \d+\.\d+)\]", page("results-index"))) == sorted(boxes)


def test_every_result_of_the_paper_is_taught_where_the_index_says():
    row = rf"^\| ({KINDS} (\w\.\d+)) \| (.*?) \| \[(.*?)\]\((.*?)\.ipynb"
    rows = re.findall(row, page("results-index"), re.MULTILINE)
    counts = {"3": 10, "4": 5, "5": 12, "A": 2}
    expected = [f"{section}.{i + 1}" for section, count in counts.items() for i in range(count)]
    assert [number for _, number, *_ in rows] == expected
    for theirs, _, subject, ours, chapter in rows:
        reader(chapter)(f"{ours} ({subject})", f"*{theirs} of the paper")


def test_the_lecture_plans_set_exercises_that_exist():
    lectures = re.findall(r"^\| \d\. .*\| (.*) \|$", page("instructors"), re.MULTILINE)
    assert len(lectures) == 3 + 6
    for number in re.findall(r"\d+\.\d+", " ".join(lectures)):
        assert f"### Exercise {number} (" in LESSONS


def test_the_notation_names_every_method():
    listed = re.findall(r'^\| `"(.*?)"`', page("notation"), re.MULTILINE)
    assert sorted(listed) == sorted(["auto", *fj.METHODS])
