"""Check the readers against the published benchmark files.

Usage: python scripts/check_public_files.py FOLDER

FOLDER has the subfolders taillard, orlib, vrf, minella, liefooghe, vallada, hybrid and setups, with the authors' .txt
files. The last three also have a best_known.csv with the columns file, jobs and machines.
"""

import argparse
import csv
import sys
from pathlib import Path

from ampmoga_torch import InputError, Instance, taillard
from ampmoga_torch.formats.files import decode, read_bytes
from ampmoga_torch.formats.reading import count_instances, read

SETS = ("taillard", "orlib", "vrf", "minella", "liefooghe")
LISTED_SETS = {"vallada": "due_dates", "hybrid": "parallel", "setups": "setups"}  # and the feature of each


def read_all(path: Path) -> list[Instance]:
    return [read(path, instance=number) for number in range(1, count_instances(path) + 1)]


def check_listed(folder: Path, feature: str) -> None:
    rows = list(csv.DictReader(decode(read_bytes(folder / "best_known.csv"))[0].splitlines()))
    for row in rows:
        instance = read(folder / row["file"])
        found = instance.n_jobs, instance.n_machines, set(instance.features)
        if found != (expected := (int(row["jobs"]), int(row["machines"]), {feature})):
            raise InputError(f"{folder / row['file']} reads as {found}, not as {expected}")
    print(f"{folder.name}: read {len(rows)} instances with the listed sizes and {feature}")


def check(folder: Path) -> None:
    found = {}
    for name in SETS:
        paths = sorted((folder / name).glob("*.txt"))
        if not paths:
            raise InputError(f"{folder / name} has no .txt files")
        found[name] = [instance for path in paths for instance in read_all(path)]
        print(f"{name}: read {len(found[name])} instances from {len(paths)} files")
    for name, feature in LISTED_SETS.items():
        check_listed(folder / name, feature)
    published = {instance.fingerprint for instance in found["taillard"]}
    if unlike := [number for number in range(1, 121) if taillard(number).fingerprint not in published]:
        raise InputError(f"these generated Taillard instances are in no file: {unlike}")
    print("all 120 generated Taillard instances equal the published ones")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    try:
        check(parser.parse_args().folder)
    except InputError as error:
        sys.exit(f"error: {error}")
