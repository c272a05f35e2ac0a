"""A table as CSV, Markdown or LaTeX. Whatever a name holds, it stays text."""

import csv
import io
import re
from collections.abc import Sequence

from ampmoga_torch.formats.cells import csv_cell
from ampmoga_torch.report.study.cells import Cell, Record, Table

# An underscore inside a word means nothing to Markdown, and labels are full of them.
_MARKDOWN_SPECIAL = re.compile(r"[\\`*\[\]<>|&~$#]|(?<![^\W_])_|_(?![^\W_])")
_LATEX_SPECIAL = str.maketrans(
    {character: f"\\{character}" for character in "&%$#_{}"}
    | {character: f"{{{character}}}" for character in "[]*-"}  # options of the line break before; dash ligatures
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "`": r"\textasciigrave{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "±": r"$\pm$", "†": r"\dag{}"}
)


def as_csv(records: list[Record]) -> str:
    """One line for each record, under all their keys. What does not apply is an empty cell."""
    keys = list(dict.fromkeys(key for record in records for key in record))
    text = io.StringIO()
    lines: list[Sequence[object]] = (
        [keys, *([record.get(key) for key in keys] for record in records)] if records else []
    )
    csv.writer(text, lineterminator="\n").writerows(map(csv_cell, line) for line in lines)
    return text.getvalue()


def as_markdown(table: Table) -> str:
    """A pipe table with its caption above."""
    lines = [
        [_markdown_text(title) for title in table.header],
        ["---", *["---:" if table.numeric else "---"] * (len(table.header) - 1)],
        *([_markdown_cell(cell) for cell in row] for row in table.rows),
    ]
    body = "".join(f"| {' | '.join(line)} |\n" for line in lines)
    return f"**{_markdown_text(table.title)}.** {_markdown_text(table.caption)}\n\n{body}"


def as_latex(table: Table) -> str:
    """A `table` environment that shrinks to the line where it must, or a `longtable`. A comment names the packages."""
    columns = "l" + ("c" if table.numeric else "l") * (len(table.header) - 1)
    caption = [rf"\caption{{{_latex_text(f'{table.title}. {table.caption}')}}}", rf"\label{{tab:{table.name}}}"]
    head = [r"\toprule", " & ".join(map(_latex_heading, table.header)) + r" \\", r"\midrule"]
    body = [*(" & ".join(map(_latex_cell, row)) + r" \\" for row in table.rows), r"\bottomrule"]
    if table.is_long:
        lines = [
            r"% \usepackage{booktabs,longtable}",
            r"{\scriptsize\setlength{\tabcolsep}{3pt}",
            rf"\begin{{longtable}}{{{columns}}}",
            "".join(caption) + r" \\",
            *head,
            r"\endfirsthead",
            *head,
            r"\endhead",
            *body,
            r"\end{longtable}}",
        ]
    else:
        lines = [
            r"% \usepackage{booktabs,graphicx}",
            r"\begin{table}",
            r"\centering",
            r"\setlength{\belowcaptionskip}{6pt}",
            *caption,
            r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%",
            rf"\begin{{tabular}}{{{columns}}}",
            *head,
            *body,
            r"\end{tabular}}",
            r"\end{table}",
        ]
    return "\n".join(lines) + "\n"


def _markdown_cell(cell: Cell) -> str:
    text = f"**{_markdown_text(cell.text)}**" if cell.best else _markdown_text(cell.text)
    return f"{text} `{cell.marks}`" if cell.marks else text


def _markdown_text(text: str) -> str:
    return _MARKDOWN_SPECIAL.sub(r"\\\g<0>", _one_line(text))


def _latex_heading(text: str) -> str:
    """A label's settings go below its algorithm, which keeps the column narrow."""
    lines = [_latex_text(line) for line in re.split(r" (?=\S+=)", text)]
    return lines[0] if len(lines) == 1 else r"\shortstack{" + r"\\".join(lines) + "}"


def _latex_cell(cell: Cell) -> str:
    text = rf"\textbf{{{_latex_text(cell.text)}}}" if cell.best else _latex_text(cell.text)
    marks = r"\,".join(cell.marks)  # apart, or two minus signs read as one
    return f"{text}$^{{{marks}}}$" if marks else text


def _latex_text(text: str) -> str:
    return _one_line(text).translate(_LATEX_SPECIAL)


def _one_line(text: str) -> str:
    return re.sub(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]+", " ", text)
