"""The page's statement of the shop's rules, run in node."""

import csv
import io
import json
import shutil
import subprocess
from contextlib import suppress
from importlib.resources import files
from types import SimpleNamespace

import torch

from ampmoga_torch.report.shop_data import shop_data

NODE = shutil.which("node") or files("playwright") / "driver" / "node"
TEMPLATES = files("ampmoga_torch.report") / "templates"
DRIVER = """
const { script, cases } = JSON.parse(require("fs").readFileSync(0, "utf8"));
const run = new Function("given", "document", script);
const answers = cases.map((given) => run(given, { getElementById: () => ({ textContent: given }) }));
console.log(JSON.stringify(answers, (_, value) => (ArrayBuffer.isView(value) ? [...value] : value)));
"""


def in_node(parts, expression, cases):
    """The value of `expression` after the scripts `parts`, for each case. A case is `given`, and is the page's data."""
    scripts = "".join((TEMPLATES / f"plan.{part}.js").read_text(encoding="utf-8") for part in parts)
    request = json.dumps({"script": f'"use strict";{scripts}\nreturn {expression};', "cases": cases})
    answer = subprocess.run([NODE, "-e", DRIVER], input=request, stdout=subprocess.PIPE, encoding="utf-8", check=True)
    return json.loads(answer.stdout)


def page_timetables(cases):
    """For each (instance, sequence), the page's fields [n, m] of a `Timetable`, and its `objectives` [2]."""
    given = [(shop_data(instance), torch.as_tensor(sequence).tolist()) for instance, sequence in cases]
    tables = in_node(["rules"], "timetableOf(shopOf(given[0]), given[1])", given)
    return [_tensors(table, case[0]) for table, case in zip(tables, cases, strict=True)]


def csv_cells(text):
    """The rows of a CSV text with numbers as floats, since the page and Python spell them differently."""

    def value(cell):
        with suppress(ValueError):
            return float(cell)
        return cell

    return [list(map(value, row)) for row in csv.reader(io.StringIO(text, newline=""))]


def _tensors(table, instance):
    def by_job(key):
        return torch.tensor(table[key], dtype=torch.float64).reshape(instance.n_jobs, instance.n_machines)

    names = {"completion": "end", "deterioration": "lost", "setup_start": "setupStart", "setup_end": "setupEnd"}
    fields = {name: by_job(names.get(name, name)) for name in ("start", "setup", *names)}
    machine = (by_job("machine").long() - instance.first_unit[:-1]).clamp(min=-1)
    objectives = torch.tensor([table["makespan"], table["cost"]], dtype=torch.float64)
    return SimpleNamespace(**fields, machine=machine, objectives=objectives)
