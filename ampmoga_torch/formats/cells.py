"""Keeping a user's text from running as a formula when a spreadsheet opens a CSV file."""

_FORMULA_STARTS = ("=", "+", "-", "@")


def csv_cell(value: object) -> object:
    """`value`, with an apostrophe in front if it is text that a spreadsheet would compute. Numbers pass as they are."""
    if isinstance(value, str) and value.lstrip().startswith(_FORMULA_STARTS):
        return f"'{value}"
    return value
