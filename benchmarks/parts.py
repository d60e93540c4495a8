"""How long a parts list of 100,000 rows takes, as a whole process."""

import csv
import math
import random
import sys
from pathlib import Path

from harness import analyzed, parser, scratch, verdict

ROWS = 100_000
TARGET_SECONDS = 5
HEADINGS = ("Part", "Quantity", "Rate (FIT)", "Quality factor", "Temperature (C)", "Activation energy (eV)")

Row = tuple[str, int, float, int, int, float]


def parts_list() -> list[Row]:
    """Nearly every rate differs, so that little is gained by reading equal cells once."""
    chance = random.Random(0)
    return [
        (
            f"Part {number}",
            chance.randint(1, 20),
            round(chance.uniform(0.1, 200), 4),
            chance.choice((1, 3, 10)),
            chance.randint(20, 90),
            chance.choice((0.4, 0.7)),
        )
        for number in range(ROWS)
    ]


def total_rate(rows: list[Row]) -> float:
    return math.fsum(
        count * fit * 1e-9 * quality * math.exp(-energy / 8.617e-5 * (1 / (celsius + 273.15) - 1 / 313.15))
        for _, count, fit, quality, celsius, energy in rows
    )


def save(rows: list[Row], path: Path) -> None:
    if path.suffix == ".csv":
        with path.open("w", newline="") as stream:
            csv.writer(stream).writerows([HEADINGS, *rows])
        return
    from openpyxl import Workbook

    book = Workbook(write_only=True)
    sheet = book.create_sheet()
    for row in (HEADINGS, *rows):
        sheet.append(row)
    book.save(path)


def measure(rows: list[Row], name: str, repeats: int) -> float:
    with scratch(name) as path:
        save(rows, path)
        timing = analyzed(path, repeats=repeats)
    if not math.isclose(timing.results[path.stem]["rate"], total_rate(rows), rel_tol=1e-9):
        sys.exit(f"the rate of {path.name} is wrong")
    print(f"{path.name}: {timing.seconds:.2f} s, {timing.peak_bytes >> 20} MB")
    return timing.seconds


def main() -> bool:
    parser(__doc__).parse_args()
    rows = parts_list()
    seconds = measure(rows, "parts.csv", repeats=3)
    measure(rows, "parts.xlsx", repeats=1)
    return verdict(f"Seconds for {ROWS:,} rows as CSV", seconds, at_most=TARGET_SECONDS)


if __name__ == "__main__":
    sys.exit(not main())
