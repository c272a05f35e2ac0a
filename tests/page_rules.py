"""The page's statement of the shop's rules, run in node."""

import json
import shutil
import subprocess
from importlib.resources import files
from types import SimpleNamespace

import torch

from ampmoga_torch.report.plan_page import shop_data

NODE = shutil.which("node") or files("playwright") / "driver" / "node"
RULES = files("ampmoga_torch.report") / "templates" / "plan.rules.js"
DRIVER = """
const cases = JSON.parse(require("fs").readFileSync(0, "utf8"));
const tables = cases.map(([shop, sequence]) => timetableOf(shopOf(shop), sequence));
console.log(JSON.stringify(tables, (_, value) => (ArrayBuffer.isView(value) ? [...value] : value)));
"""


def page_timetables(cases):
    """For each (instance, sequence), the page's `start` and `completion` [n, m] and its `objectives` [2]."""
    request = json.dumps([(shop_data(instance), torch.as_tensor(sequence).tolist()) for instance, sequence in cases])
    script = RULES.read_text(encoding="utf-8") + DRIVER
    answer = subprocess.run([NODE, "-e", script], input=request, stdout=subprocess.PIPE, text=True, check=True)
    return [_tensors(table, case[0]) for table, case in zip(json.loads(answer.stdout), cases, strict=True)]


def _tensors(table, instance):
    def by_job(key):
        return torch.tensor(table[key], dtype=torch.float64).reshape(instance.n_jobs, instance.n_machines)

    objectives = torch.tensor([table["makespan"], table["tardiness"]], dtype=torch.float64)
    return SimpleNamespace(start=by_job("start"), completion=by_job("end"), objectives=objectives)
