"""Check the readers against the published benchmark files.

Usage: python scripts/check_public_files.py FOLDER

FOLDER has the subfolders taillard, orlib, vrf, minella and liefooghe, with the authors' .txt files.
"""

import argparse
import sys
from pathlib import Path

from ampmoga_torch import InputError, Instance, taillard
from ampmoga_torch.formats.benchmarks import find_entries
from ampmoga_torch.formats.files import decode, read_bytes
from ampmoga_torch.formats.reading import read

SETS = ("taillard", "orlib", "vrf", "minella", "liefooghe")


def read_all(path: Path) -> list[Instance]:
    entries = find_entries(decode(read_bytes(path))[0], path.stem)
    if not entries:
        raise InputError(f"{path} is in no benchmark layout")
    return [read(path, instance=number) for number in range(1, len(entries) + 1)]


def check(folder: Path) -> None:
    found = {}
    for name in SETS:
        paths = sorted((folder / name).glob("*.txt"))
        if not paths:
            raise InputError(f"{folder / name} has no .txt files")
        found[name] = [instance for path in paths for instance in read_all(path)]
        print(f"{name}: read {len(found[name])} instances from {len(paths)} files")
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
