"""The sheets of the example workbook that has every kind of table: a made-up shop for steel furniture."""

from datetime import date, datetime, time
from typing import Any

_HELP = (
    "All data in this workbook are made up. Put your own in their place, save, and run: ampmoga FILE.xlsx",
    "Only the orders and their times are required. Delete the sheets and columns that your shop does not need.",
    "Orders: a row for each. A blank due date means never late, and a blank release the plan start.",
    "An order with the status done or cancelled is left out. One under way has a next stage and a time to go on.",
    "Pinned orders lead the sequence, by their numbers. Allowed machines limit an order in their own stages.",
    "Routings: each product's time per piece in each stage, in the order that jobs pass them. A dash skips a stage.",
    "Stages: a setup before every order, the least wait after it, and the most that deterioration adds to its time.",
    "Machines: a row for each. At speed 0.8, a time is divided by 0.8. Free from and Last colour give its state.",
    "Uncertainty: the standard deviation of a time as a share of it, and the chance that an operation is done again.",
    "MTBF and MTTR are the mean working time between failures and the mean time to repair. Blank means none.",
    "The search plans for all that. With uncertainty.search=false it does not, and the report only shows the effect.",
    "Changeover Painting: the time from one colour (row) to the next (column); Start is for the first order.",
    "Copy that sheet for another stage, or take the stage out of its name to use it for all stages.",
    "Shifts, Overtime and Holidays hold for the whole shop. A shift may run over midnight. Work pauses outside them.",
    "Maintenance: for a whole stage, or for one of its machines.",
    "Settings: an operation takes its time plus its rate times the time since the release (or since 'zero').",
    "Due time is the time of day for a due date that has none.",
)
_NOT_BEGUN = ("open", None, None)


def _march(day: int, hour: int) -> datetime:
    return datetime(2027, 3, day, hour)


def full_shop() -> dict[str, list[Any]]:
    """The rows of each sheet."""
    return {
        "Orders": [
            (
                *("Order", "Customer", "Product", "Quantity", "Colour", "Due date", "Release", "Weight"),
                *("Status", "Next stage", "Can go on at", "Pinned", "Allowed machines"),
            ),
            ("A-099", "Clinic", "Shelf", 30, "Red", _march(1, 6), None, 1, "done"),
            ("A-100", "Garage", "Frame", 20, "Red", _march(1, 12), None, 1, "started", "Painting", _march(1, 7), 1),
            ("A-101", "School", "Frame", 40, "White", _march(1, 16), None, 2, *_NOT_BEGUN, 2),
            ("A-102", "Warehouse", "Shelf", 120, "Black", _march(2, 12), None, 1, "open"),
            ("A-103", "Garage", "Cabinet", 15, "Red", _march(2, 9), None, 3, *_NOT_BEGUN, None, "Bench"),
            ("A-104", "Warehouse", "Bracket", 200, None, _march(4, 10), None, 1, "open"),
            ("A-105", "Clinic", "Cabinet", 20, "White", _march(2, 16), _march(1, 10), 2, "open"),
            ("A-106", "School", "Shelf", 60, "Red", _march(1, 14), None, 1, "open"),
            ("A-107", "Stock", "Frame", 50, "Black", None, None, 1, "open"),
            ("A-108", "Garage", "Shelf", 80, "White", date(2027, 3, 4), _march(2, 6), 1, "open"),
            ("A-109", "Clinic", "Frame", 25, "Red", _march(2, 14), None, 2, "open"),
            ("A-110", "Stock", "Bracket", 150, None, _march(2, 8), None, 1, "open"),
        ],
        "Routings": [
            ("Product", "Cutting (min/pc)", "Welding (min/pc)", "Painting (min/pc)", "Packing (min/pc)"),
            ("Frame", 1.5, 6, 2, 1),
            ("Shelf", 0.75, "-", 1, 0.5),
            ("Cabinet", 4, 14, 5, 3),
            ("Bracket", 0.25, 1, "-", 0.25),
        ],
        "Stages": [
            ("Stage", "Setup (min)", "Lag after (min)", "Deterioration rate", "Max deterioration (min)"),
            ("Cutting", 10, 0, 0, None),
            ("Welding", 15, 0, 0, None),
            ("Painting", 0, 30, 0.005, 10),
            ("Packing", 0, 0, 0, None),
        ],
        "Machines": [
            ("Machine", "Stage", "Speed", "Free from", "Last colour"),
            ("Laser", "Cutting", 1, None, None),
            ("Robot", "Welding", 1, _march(1, 7), None),
            ("Bench", "Welding", 0.8, None, None),
            ("Booth", "Painting", 1, None, "Red"),
            ("Packing", "Packing", 1, None, None),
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
            ("Shift", "Days", "Start", "End", "Break"),
            ("Early", "Mon-Fri", time(6), time(14), "10:00-10:30"),
            ("Late", "Mon-Thu", time(14), time(18), None),
        ],
        "Overtime": [("Date", "Start", "End"), (date(2027, 3, 6), time(6), time(12))],
        "Holidays": [("Date", "Holiday"), (date(2027, 3, 3), "Stocktaking"), (date(2027, 3, 26), "Good Friday")],
        "Maintenance": [
            ("Machine", "Start", "End", "Reason"),
            ("Painting", _march(1, 14), _march(1, 15), "New filters"),
            ("Bench", _march(2, 8), _march(2, 11), "Service"),
        ],
        "Settings": [
            ("Setting", "Value"),
            ("Plan start", _march(1, 6)),
            ("Time unit", "minutes"),
            ("Due time", time(16)),
            ("Deteriorates from", "release"),
        ],
        "Help": [("How to use this workbook",), *zip(_HELP)],
    }
