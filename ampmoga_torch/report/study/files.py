"""All the files of a study's report."""

import base64
import re
from collections.abc import Sequence
from importlib import resources
from pathlib import Path
from typing import NamedTuple

import jinja2

from ampmoga_torch.analysis.comparison import Indicator
from ampmoga_torch.analysis.labels import grouped, numbered
from ampmoga_torch.analysis.study import Study
from ampmoga_torch.analysis.trends import Trend, trends
from ampmoga_torch.report.study import markup
from ampmoga_torch.report.study.cells import Table
from ampmoga_torch.report.study.folder import replace_report
from ampmoga_torch.report.study.provenance import reference_records, run_records
from ampmoga_torch.report.study.tables import study_tables

PAGE = "index.html"

_LONGEST_STEM = 60


class Picture(NamedTuple):
    """A figure in both formats. `stem` is its path in the report, less the suffix."""

    stem: str
    caption: str
    png: bytes
    pdf: bytes


Gallery = list[tuple[str, list[Picture]]]  # pictures under headings


def write_report(
    study: Study, folder: Path, *, notes: Sequence[str] = (), figures: bool = True, plotted: Sequence[Indicator] = ()
) -> Path:
    """Write the tables, figures and page of `study` into `folder`, and return the page's path.

    Args:
        notes: What the page says above the study's own caveats.
        figures: Whether to draw each instance's figures.
        plotted: The indicators to draw against each swept number.
    """
    tables = study_tables(study)
    gallery = [*_trend_gallery(study, plotted), *(_instance_gallery(study) if figures else ())]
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
    for _, pictures in gallery:
        for picture in pictures:
            files |= {f"{picture.stem}.png": picture.png, f"{picture.stem}.pdf": picture.pdf}
    replace_report(folder, files)
    return folder / PAGE


def _trend_gallery(study: Study, plotted: Sequence[Indicator]) -> Gallery:
    """The pictures of each swept number."""
    if not (found := [trend for indicator in plotted for trend in trends(study, indicator)]):
        return []
    from ampmoga_torch.report.study.figures import png_and_pdf, trend_figure

    def picture(trend: Trend) -> Picture:
        caption, figure = trend_figure(trend)
        return Picture(f"figures/{trend.indicator.name}-by-{_file_stem(trend.key)}", caption, *png_and_pdf(figure))

    return [(f"Against {own[0].key}", list(map(picture, own))) for own in grouped(found, lambda trend: trend.key)]


def _instance_gallery(study: Study) -> Gallery:
    """The pictures of each instance."""
    from ampmoga_torch.report.study.figures import figures_of, png_and_pdf, styles_for

    styles, gallery = styles_for(list(study.variants)), []
    stems = numbered(_file_stem(comparison.name) for comparison in study.comparisons)
    for comparison, stem in zip(study.comparisons, stems, strict=True):
        drawn = figures_of(comparison, styles)
        pictures = [Picture(f"figures/{plot.name}-{stem}", plot.caption, *png_and_pdf(each)) for plot, each in drawn]
        gallery.append((comparison.name, pictures))
    return gallery


def _file_stem(name: str) -> str:
    """What of `name` is safe in a file name everywhere, in a link and in LaTeX."""
    return re.sub(r"[^a-z0-9]+", "-", name.lower())[:_LONGEST_STEM].strip("-") or "instance"


def _page(study: Study, tables: list[Table], gallery: Gallery, notes: Sequence[str]) -> str:
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters["base64"] = lambda content: base64.b64encode(content).decode()
    template = environment.from_string((resources.files(__package__) / "page.html").read_text(encoding="utf-8"))
    return template.render(study=study, tables=tables, gallery=gallery, notes=[*notes, *study.caveats])
