import csv
import io

from ampmoga_torch.report.study.cells import Cell, Table
from ampmoga_torch.report.study.markup import as_csv, as_latex, as_markdown


def table(name):
    return Table(
        "igd", "IGD", "Caption.", ["Instance", "ampmoga_ls a=1"], [[Cell(name), Cell("1 ± 2", "+=", True)]], []
    )


def test_markdown_keeps_a_name_in_its_cell_and_as_text():
    lines = as_markdown(table("a|b\n*c* <i> _d_ [e](f)")).splitlines()
    assert lines[2:] == [
        "| Instance | ampmoga_ls a=1 |",
        "| --- | ---: |",
        r"| a\|b \*c\* \<i\> \_d\_ \[e\](f) | **1 ± 2** `+=` |",
    ]


def test_latex_keeps_a_name_as_text():
    lines = as_latex(table("[50%] R&D\n\\x{y}_$")).splitlines()
    assert r"Instance & \shortstack{ampmoga\_ls\\a=1} \\" in lines
    assert r"{[}50\%{]} R\&D \textbackslash{}x\{y\}\_\$ & \textbf{1 $\pm$ 2}$^{+\,=}$ \\" in lines


def test_a_long_table_breaks_over_pages():
    text = as_latex(table("a †")._replace(is_long=True))
    assert text.count(r"\toprule") == 2
    assert r"\begin{longtable}{lc}" in text
    assert r"a \dag{} &" in text


def test_csv_has_the_keys_of_all_records():
    assert as_csv([{"a": 1, "b": 2}, {"a": 3, "c": 4}]) == "a,b,c\n1,2,\n3,,4\n"


def test_csv_holds_no_formula_and_loses_no_digit():
    records = [{"name": "=1+1", "mean": 1 / 3, "p": None}, {"name": 'a,"b"', "mean": -1, "p": 0}]
    header, formula, quoted = csv.reader(io.StringIO(as_csv(records)))
    assert header == ["name", "mean", "p"]
    assert formula == ["'=1+1", repr(1 / 3), ""]
    assert quoted == ['a,"b"', "-1", "0"]
