"""All the files of a study's report."""

import base64
import re
from collections.abc import Sequence
from importlib import resources
from pathlib import Path
from typing import NamedTuple

import jinja2

from ampmoga_torch.analysis.study import Study
from ampmoga_torch.analysis.variants import numbered
from ampmoga_torch.report.study import markup
from ampmoga_torch.report.study.folder import replace_report
from ampmoga_torch.report.study.tables import Table, reference_records, run_records, study_tables

PAGE = "index.html"

_LONGEST_STEM = 60


class Picture(NamedTuple):
    """A figure in both formats. `stem` is its path in the report, less the suffix."""

    stem: str
    caption: str
    png: bytes
    pdf: bytes


def write_report(study: Study, folder: Path, *, notes: Sequence[str] = (), figures: bool = True) -> Path:
    """Write the tables, figures and page of `study` into `folder`, and return the page's path."""
    tables = study_tables(study)
    gallery = _gallery(study) if figures else {}
    texts = {
        "runs.csv": markup.as_csv(run_records(study)),
        "reference_fronts.csv": markup.as_csv(reference_records(study)),
        PAGE: _page(study, tables, gallery, notes),
    }
    for table in tables:
        texts[f"tables/{table.name}.csv"] = markup.as_csv(table.records)
        texts[f"tables/{table.name}.md"] = markup.as_markdown(table)
        texts[f"tables/{table.name}.tex"] = markup.as_latex(table)
    files = {name: text.encode(errors="replace") for name, text in texts.items()}  # a path need not be Unicode
    for pictures in gallery.values():
        for picture in pictures:
            files |= {f"{picture.stem}.png": picture.png, f"{picture.stem}.pdf": picture.pdf}
    replace_report(folder, files)
    return folder / PAGE


def _gallery(study: Study) -> dict[str, list[Picture]]:
    """The pictures of each instance, by its name."""
    from ampmoga_torch.report.study.figures import figures_of, png_and_pdf, styles_for

    styles = styles_for(list(study.variants))
    stems = numbered(_file_stem(comparison.name) for comparison in study.comparisons)
    return {
        comparison.name: [
            Picture(f"figures/{plot.name}-{stem}", plot.caption, *png_and_pdf(figure))
            for plot, figure in figures_of(comparison, styles)
        ]
        for comparison, stem in zip(study.comparisons, stems, strict=True)
    }


def _file_stem(name: str) -> str:
    """What of `name` is safe in a file name everywhere, in a link and in LaTeX."""
    return re.sub(r"[^a-z0-9]+", "-", name.lower())[:_LONGEST_STEM].strip("-") or "instance"


def _page(study: Study, tables: list[Table], gallery: dict[str, list[Picture]], notes: Sequence[str]) -> str:
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters["base64"] = lambda content: base64.b64encode(content).decode()
    template = environment.from_string((resources.files(__package__) / "page.html").read_text(encoding="utf-8"))
    return template.render(study=study, tables=tables, gallery=gallery, notes=[*notes, *study.caveats])
