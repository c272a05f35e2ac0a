"""The sheets of the example workbook that has every kind of table: a made-up shop for steel furniture."""

from datetime import date, datetime, time
from typing import Any

_HELP = (
    "All data in this workbook are made up. Put your own in their place, save, and run: ampmoga FILE.xlsx",
    "Only the orders and their times are required. Delete the sheets and columns that your shop does not need.",
    "Orders: a row for each. A blank due date means never late, and a blank release the plan start.",
    "Routings: each product's time per piece in each stage, in the order that jobs pass them. A dash skips a stage.",
    "Stages: how many equal machines each has, and a setup before every order. Rate: see Settings.",
    "Uncertainty: the standard deviation of a time as a share of it, and the chance that an operation is done again.",
    "MTBF and MTTR are the mean working time between failures and the mean time to repair. Blank means none.",
    "The search plans for all that. With uncertainty.search=false it does not, and the report only shows the effect.",
    "Changeover Painting: the time from one colour (row) to the next (column); Start is for the first order.",
    "Copy that sheet for another stage, or take the stage out of its name to use it for all stages.",
    "Shifts and Holidays hold for the whole shop. A shift may run over midnight. Work pauses and goes on afterwards.",
    "Maintenance: for a whole stage, or for one of its machines, such as Welding 2.",
    "Settings: an operation takes its time plus its rate times the time since the release (or since 'zero').",
)


def _march(day: int, hour: int) -> datetime:
    return datetime(2027, 3, day, hour)


def full_shop() -> dict[str, list[Any]]:
    """The rows of each sheet."""
    return {
        "Orders": [
            ("Order", "Customer", "Product", "Quantity", "Colour", "Due date", "Release", "Weight"),
            ("A-101", "School", "Frame", 40, "White", _march(1, 16), None, 2),
            ("A-102", "Warehouse", "Shelf", 120, "Black", _march(2, 12), None, 1),
            ("A-103", "Garage", "Cabinet", 15, "Red", _march(2, 9), None, 3),
            ("A-104", "Warehouse", "Bracket", 200, None, _march(4, 10), None, 1),
            ("A-105", "Clinic", "Cabinet", 20, "White", _march(2, 16), _march(1, 10), 2),
            ("A-106", "School", "Shelf", 60, "Red", _march(1, 14), None, 1),
            ("A-107", "Stock", "Frame", 50, "Black", None, None, 1),
            ("A-108", "Garage", "Shelf", 80, "White", _march(4, 12), _march(2, 6), 1),
            ("A-109", "Clinic", "Frame", 25, "Red", _march(2, 14), None, 2),
            ("A-110", "Stock", "Bracket", 150, None, _march(2, 8), None, 1),
        ],
        "Routings": [
            ("Product", "Cutting (min/pc)", "Welding (min/pc)", "Painting (min/pc)", "Packing (min/pc)"),
            ("Frame", 1.5, 6, 2, 1),
            ("Shelf", 0.75, "-", 1, 0.5),
            ("Cabinet", 4, 14, 5, 3),
            ("Bracket", 0.25, 1, "-", 0.25),
        ],
        "Stages": [
            ("Stage", "Machines", "Setup (min)", "Deterioration rate"),
            ("Cutting", 1, 10, 0),
            ("Welding", 2, 15, 0),
            ("Painting", 1, 0, 0.005),
            ("Packing", 1, 0, 0),
        ],
        "Uncertainty": [
            ("Stage", "Time spread (%)", "Rework chance (%)", "MTBF (h)", "MTTR (min)"),
            ("Cutting", 5, None, 40, 45),
            ("Welding", 20, 3, None, None),
            ("Painting", 10, 5, 25, 30),
            ("Packing", 15, None, None, None),
        ],
        "Changeover Painting": [
            ("From / to (min)", "White", "Red", "Black"),
            ("Start", 10, 10, 10),
            ("White", 0, 15, 10),
            ("Red", 35, 0, 15),
            ("Black", 45, 30, 0),
        ],
        "Shifts": [
            ("Shift", "Days", "Start", "End"),
            ("Early", "Mon-Fri", time(6), time(14)),
            ("Late", "Mon-Thu", time(14), time(18)),
        ],
        "Holidays": [("Date", "Holiday"), (date(2027, 3, 3), "Stocktaking"), (date(2027, 3, 26), "Good Friday")],
        "Maintenance": [
            ("Machine", "Start", "End", "Reason"),
            ("Painting", _march(1, 14), _march(1, 15), "New filters"),
            ("Welding 2", _march(2, 8), _march(2, 11), "Service"),
        ],
        "Settings": [
            ("Setting", "Value"),
            ("Plan start", _march(1, 6)),
            ("Time unit", "minutes"),
            ("Deteriorates from", "release"),
        ],
        "Help": [("How to use this workbook",), *zip(_HELP)],
    }
