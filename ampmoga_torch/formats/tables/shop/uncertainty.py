"""What all tables together say of the spread of the times, of rework and of failures."""

from typing import Any

import numpy as np

from ampmoga_torch.errors import InputError
from ampmoga_torch.formats.tables.cells.facts import UNCERTAIN_FACTS, Role
from ampmoga_torch.formats.tables.shop.job_data import JobData, Statement
from ampmoga_torch.problem.uncertainty import Uncertainty
from ampmoga_torch.problem.validation import Floats, Integers


def read_uncertainty(data: JobData, planned: Integers) -> Uncertainty | None:
    """The uncertainty of the jobs whose indices are `planned`, if any is stated."""
    values = {role: _merged(data, role)[planned] for role in UNCERTAIN_FACTS if role in data.uncertain}
    if not values:
        return None
    shares = (role for role in (Role.SPREAD, Role.REWORK) if role in values)
    arguments = {str(role): _narrowest(np.nan_to_num(values[role])) for role in shares} | _failures(data, values)
    uncertainty = Uncertainty(**arguments)
    return None if uncertainty.is_certain else uncertainty


def _merged(data: JobData, role: Role) -> Floats:
    """[n, m] with NaN where nothing is stated. An operation's word comes before its job's, its stage's and all's."""
    merged = np.full((len(data.shop.rows), data.shop.stage_count), np.nan)
    for values, source in sorted(data.uncertain[role], key=_generality):
        fills = np.isnan(merged) & ~np.isnan(values)
        merged = np.where(fills, values, merged)
        if not fills.any() and not np.isnan(values).all():
            data.notes.warn(f"Other cells override the {UNCERTAIN_FACTS[role]} given as {source}.")
    return merged


def _generality(statement: Statement) -> list[bool]:
    return [size == 1 for size in statement.values.shape]


def _narrowest(values: Floats) -> Any:
    """[n, m] `values` as one number, or as [m], where that says as much."""
    if (values != values[0]).any():
        return values
    return values[0] if (values[0] != values[0, 0]).any() else values[0, 0].item()


def _failures(data: JobData, values: dict[Role, Floats]) -> dict[str, Any]:
    mtbf, mttr = (_by_stage(data, role, values.get(role)) for role in (Role.MTBF, Role.MTTR))
    fails = np.isfinite(mtbf)
    if (lacking := fails & np.isnan(mttr)).any():
        stage = int(lacking.argmax())
        raise InputError(
            f"{_source(data, Role.MTBF, stage)}: {data.shop.stage_names[stage]!r} fails, so it needs an MTTR too, "
            "the mean time to repair"
        )
    if fails.any():
        return {"mtbf": _narrowest(np.where(fails, mtbf, np.inf)[None]), "mttr": _narrowest(np.nan_to_num(mttr)[None])}
    if (repaired := ~np.isnan(mttr)).any():
        source = _source(data, Role.MTTR, int(repaired.argmax()))
        data.notes.warn(f"Nothing fails without an MTBF, so the MTTR has no effect: {source}.")
    return {}


def _by_stage(data: JobData, role: Role, values: Floats | None) -> Floats:
    """[m] from [n, m], in which a stage must have one value."""
    if values is None:
        return np.full(data.shop.stage_count, np.nan)
    least, most = np.fmin.reduce(values), np.fmax.reduce(values)
    if (differs := least < most).any():
        stage = int(differs.argmax())
        raise InputError(
            f"{_source(data, role, stage)}: a stage has one {UNCERTAIN_FACTS[role]} for all jobs, but "
            f"{data.shop.stage_names[stage]!r} has both {least[stage]:g} and {most[stage]:g}"
        )
    return most


def _source(data: JobData, role: Role, stage: int) -> str:
    """Where the value of a stage stands."""
    statements = sorted(data.uncertain[role], key=_generality)
    return next(source for values, source in statements if not np.isnan(values[:, stage % values.shape[1]]).all())
