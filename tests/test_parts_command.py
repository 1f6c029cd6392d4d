"""`fjlib plan` and the files it writes."""

import csv
import json
import os

import openpyxl
import pytest
from openpyxl.utils.escape import unescape

import fjlib as fj
from fjlib.cli import main
from fjlib.parts import Part, optimize_parts, write_plan

LIST = "part,holding,sigma\nLens,2,1\nFrame,0.5,3\n"
NAMES = ["=1+1", "+2", "-3", "@A1", "<b>x</b>", "$x$", "007", "Câble; 烈", "a\x1b[1m\nb", "_x0041_"]


@pytest.fixture(scope="module")
def plan():
    return optimize_parts([Part(name, 1.0 + i, 1.0) for i, name in enumerate(NAMES)], 100.0)


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def run(*options, text=LIST):
        (tmp_path / "parts.csv").write_text(text, encoding="utf-8")
        try:
            status = main(["plan", "parts.csv", "--backorder", "50", *options])
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return run


def test_one_row_gives_the_symmetric_plan_in_pieces(run):
    status, out, err = run(
        *("--column", "part=Name", "--column", "unit_cost=Price", "--holding-rate", "0.01"),
        *("--sigma", "6", "--capacity-cost", "0.5", "--json"),
        text="Name;Price;Count;Quantity\nWheel;€ 25,50;7;4\n",
    )
    system = fj.System(n=7, sigma=6 / 4, holding=4 * 0.255, backorder=50, capacity_cost=4 * 0.5)
    expected, result = fj.optimize(system), json.loads(out)
    assert (status, err) == (0, "")
    assert result["predicted_cost"] == pytest.approx(expected.predicted_cost, rel=1e-6)
    assert result["heuristic_cost"] == pytest.approx(expected.predicted_cost, rel=1e-6)
    assert result["cost_error"] == 0
    assert result["parts"] == [
        {
            "part": "Wheel",
            "base_stock": pytest.approx(4 * expected.base_stock, rel=1e-4),
            "net_capacity": pytest.approx(4 * expected.net_capacity, rel=1e-4),
        }
    ]


def test_the_table_has_every_row_and_notes_go_to_standard_error(run):
    rows = "".join(f"P{i:03},1,1\n" for i in range(80))
    status, out, err = run(text=f"part,holding,sigma\n{rows}Total,80,\n")
    assert status == 0 and all(f"P{i:03}" in out for i in range(80)) and "Total" not in out
    assert err == "fjlib: note: parts.csv: left out row 82 as a total\n"


def test_names_cannot_steer_the_terminal(run):
    status, out, _ = run(text='part,holding,sigma\n"a\x1b[2Jb\nc",1,1\n')
    assert status == 0 and "\x1b" not in out


@pytest.mark.parametrize(
    ("options", "text", "message"),
    [
        ([], LIST + "Total,2.5,\nCable,x,1\n", "row 5, column 'holding': 'x' is not a number"),
        ([], "part,holding\nA,1\n", "there is no column sigma. Give --sigma"),
        (["--column", "part"], LIST, "--column takes NAME=HEADER"),
        (["--column", "part=a", "--column", "part=b"], LIST, "two headers for part"),
        (["--sigma-a", "-1"], LIST, "sigma_a must be"),
        (["--backorder", "nan"], LIST, "backorder must be"),
        (["--out", "plan.pdf"], LIST, "cannot tell the format of plan.pdf"),
        (["--out", "nowhere/plan.csv"], LIST, "there is no folder nowhere"),
        (["--out", "plan.csv", "--json"], LIST, "not allowed with"),
    ],
)
def test_errors_are_one_line(run, options, text, message):
    status, out, err = run(*options, text=text)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert message in err
    assert os.listdir() == ["parts.csv"]


@pytest.mark.parametrize("name", ["parts.csv", "sub/../parts.csv", "soft.csv", "hard.xlsx"])
def test_the_input_is_never_replaced(run, tmp_path, name):
    source = tmp_path / "parts.csv"
    source.touch()
    (tmp_path / "sub").mkdir()
    (tmp_path / "soft.csv").symlink_to(source)
    (tmp_path / "hard.xlsx").hardlink_to(source)
    status, _, err = run("--out", name, "--overwrite")
    assert status == 2 and "is the parts list itself" in err
    assert source.read_text() == LIST


@pytest.mark.parametrize("ending", ["csv", "tsv", "XLSX", "json", "txt"])
def test_only_an_earlier_plan_is_replaced_unasked(run, tmp_path, ending):
    target = tmp_path / f"plan.{ending}"
    target.write_text(LIST)
    status, _, err = run("--out", target.name)
    assert status == 2 and "--overwrite" in err and target.read_text() == LIST
    assert run("--out", target.name, "--overwrite")[0] == 0
    first = target.read_bytes()
    assert run("--out", target.name, "--backorder", "90")[0] == 0
    assert first != target.read_bytes() != LIST.encode()


def test_a_failed_write_leaves_the_old_file_and_nothing_else(plan, tmp_path, monkeypatch):
    target = tmp_path / "plan.csv"
    target.write_text("old")

    def full_disk(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(OSError, match="cannot write .*plan.csv: No space left"):
        write_plan(plan, target, overwrite=True)
    assert os.listdir(tmp_path) == ["plan.csv"] and target.read_text() == "old"


@pytest.mark.parametrize(("ending", "separator"), [("csv", ","), ("tsv", "\t")])
def test_text_files_keep_every_digit_and_hold_no_formula(plan, tmp_path, ending, separator):
    write_plan(plan, tmp_path / f"plan.{ending}")
    with open(tmp_path / f"plan.{ending}", encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file, delimiter=separator))
    assert [row["part"] for row in rows] == ["'" + name for name in NAMES[:4]] + NAMES[4:]
    assert [float(row["base_stock"]) for row in rows] == [row.base_stock for row in plan.parts]


def test_a_workbook_holds_names_as_text_and_the_costs(plan, tmp_path):
    write_plan(plan, tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    names, stocks, capacities = book["plan"].iter_cols(min_row=2)
    assert {cell.data_type for cell in names} == {"s"}
    assert [unescape(cell.value) for cell in names] == NAMES
    assert [cell.value for cell in stocks] == pytest.approx([r.base_stock for r in plan.parts])
    assert capacities[3].value == pytest.approx(plan.parts[3].net_capacity)
    assert dict(book["costs"].values)["predicted_cost"] == pytest.approx(plan.predicted_cost)


def test_json_holds_the_whole_plan(plan, tmp_path):
    write_plan(plan, tmp_path / "plan.json")
    assert json.loads((tmp_path / "plan.json").read_bytes()) == plan.to_dict()
