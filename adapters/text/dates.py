"""Dates and times as people spell them. A date that could mean two days is refused."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo

from adapters.text.problems import quoted
from adapters.text.values import plain

EXAMPLE = "write it as 2025-03-14 09:30"
_MONTHS = "january february march april may june july august september october november december"
_EXCEL_EPOCH = datetime(1899, 12, 30)  # noqa: DTZ001
_CLOCK = re.compile(
    r"(?:(?<=\d)t|(?<![\d:+]))(?P<early>am |pm )?(?P<hour>\d\d?):(?P<minute>\d\d?)"
    r"(?::(?P<second>\d\d?(?:[.,]\d+)?))?(?: ?(?P<half>[ap])\.? ?m\b\.?)?"
    r"(?: ?(?P<zone>(?:utc|gmt)? ?[+-]\d\d?(?::?\d\d)?|[a-z]{1,5}\b))?"
)
_BARE_CLOCK = r"(?<=[-/.]\d\d) ([01]\d|2[0-3])([0-5]\d)$"
_SPELLINGS = {
    _BARE_CLOCK: r" \1:\2",  # 14.03.25 0930
    r"(?<=\d) (\d\d?)\.(\d\d)\.(\d\d(\.\d+)?( [ap]m)?)$": r" \1:\2:\3",  # 9.30.15
    r"(?<=\d) (\d\d?)[.h](\d\d)$": r" \1:\2",  # 9.30, 9h30
    r"(\d+) ?[年년] ?(\d+) ?[月월] ?(\d+) ?[日일]": r"\1-\2-\3 ",
    r"(\d+)[时時点](\d+)分(\d+)秒": r"\1:\2:\3",
    r"(\d+)[时時点](\d+)分?": r"\1:\2",
    r"(上午|오전) ?": " am ",
    r"(下午|오후) ?": " pm ",
    r"(?<=\d)(st|nd|rd|th)\b|\b(mon|tue|wed|thu|fri|sat|sun)[a-z]*|\b(at|of)\b": " ",
    # 20250314T0930, with or without seconds. The next line takes back a zero too many.
    r"^(\d{4})(\d\d)(\d\d)[t ]?(\d\d)(\d\d)(\d\d)?(?=$|[z+-])": r"\1-\2-\3 \4:\5:0\6",
    r":0(\d\d)\b": r":\1",
    r"^(\d{4})(\d\d)(\d\d)(?=$|[t ])": r"\1-\2-\3",  # 20250314
}
"""Other spellings, each with the usual one that it is turned into, in this order."""


def date_order(cells: Iterable[object]) -> str | None:
    """The one order of day, month and year that fits all of a file's dates, if there is one."""
    orders = {"dmy", "mdy", "ymd"}
    for cell in {cell for cell in cells if isinstance(cell, str)}:
        day = _split(cell)[0]
        days = _days(day)
        if days and not _shows_its_order(day):
            orders &= days.keys()
    return orders.pop() if len(orders) == 1 else None


def _shows_its_order(day: str) -> bool:
    """It starts with the year, or names its month."""
    return bool(re.match(r"\d{4}|.*[a-z]", day))


def moment(cell: object, order: str | None, zone: tzinfo) -> datetime:
    """A cell as a time in UTC. Raises ValueError."""
    found = _as_written(cell, order, zone)
    if not 1970 <= found.year < 2200:
        raise ValueError(f"{quoted(cell)} is not a likely date; {EXAMPLE}")
    if found.tzinfo is None:
        found = found.replace(tzinfo=zone)
        if found.utcoffset() != found.replace(fold=1).utcoffset():
            raise ValueError(
                f"{quoted(cell)} is ambiguous or skipped as the clocks change in {zone}; "
                "add its offset, such as +01:00"
            )
    return found.astimezone(UTC)


def _as_written(cell: object, order: str | None, zone: tzinfo) -> datetime:
    """It has a zone only if the cell gives one."""
    if isinstance(cell, datetime):
        return cell
    if isinstance(cell, date):
        return datetime.combine(cell, time())
    text = plain(cell)
    if re.fullmatch(r"[45]\d{4}([.,]\d+)?", text):  # A spreadsheet's days.
        return _EXCEL_EPOCH + timedelta(seconds=round(float(text.replace(",", ".")) * 86_400))
    if re.fullmatch(r"1\d{9}(\.\d+)?", text):  # Unix seconds.
        return datetime.fromtimestamp(float(text), UTC)
    if re.fullmatch(r"1\d{12}", text):  # Unix milliseconds.
        return datetime.fromtimestamp(float(text) / 1000, UTC)
    return _parse(text, order, zone)


def _split(cell: str) -> tuple[str, re.Match[str] | None]:
    """The day, and the time of day."""
    text = plain(cell).casefold()
    for spelling, usual in _SPELLINGS.items():
        text = re.sub(spelling, usual, text)
    clock = _CLOCK.search(text)
    day = f"{text[: clock.start()]} {text[clock.end() :]}" if clock else text
    return day.strip(" ,"), clock


def _parse(cell: str, order: str | None, zone: tzinfo) -> datetime:
    day, clock = _split(cell)
    days = _days(day)
    if not days:
        hint = "; seconds go in the column that ends in _s" if cell.isdigit() else ""
        raise ValueError(f"{quoted(cell)} is not a date and time; {EXAMPLE}{hint}")
    is_usual = order != "ymd" and not re.search(_BARE_CLOCK, cell)
    if is_usual and "dmy" in days and re.search("[a-z]", day):
        days = {"dmy": days["dmy"]}  # 14-Mar-25 is a spreadsheet's, but 25-Mar-14 0930 may not be
    if order not in days and len(set(days.values())) > 1:
        raise ValueError(
            f"{quoted(cell)} is ambiguous: {' or '.join(sorted(set(map(str, days.values()))))}; "
            f"set files.date_order to {' or '.join(days)} in the site file, or {EXAMPLE}"
        )
    if order and order not in days and not _shows_its_order(day):
        raise ValueError(f"{quoted(cell)} does not fit files.date_order, {order}")
    midnight = datetime.combine(days.get(order or "", next(iter(days.values()))), time())
    if clock is None or midnight.year == date.max.year:
        return midnight
    found = midnight + _time_of_day(clock, cell)
    return _in_zone(found, clock["zone"], zone) if clock["zone"] else found


def _days(text: str) -> dict[str, date]:
    """The day that a text means in each order that it fits."""
    parts = re.findall(r"[0-9]+|[^\s0-9/.,-]+", text)
    if len(parts) != 3:
        return {}
    orders = ["dmy", "mdy", "ymd"]
    if re.fullmatch(r"\d\d?\. ?\d\d?\. ?\d{4}\.?", text):
        orders = ["dmy"]  # no country puts the month first between points
    days = {}
    for order in orders:
        year, month, day = (parts[order.index(letter)] for letter in "ymd")
        with suppress(ValueError, OverflowError):
            if len(year) in (2, 4):
                century = 2000 if len(year) == 2 else 0
                days[order] = date(century + int(year), _month(month), int(day))
    return days


def _month(name: str) -> int:
    for number, month in enumerate(_MONTHS.split(), 1):
        if len(name) >= 3 and month.startswith(name):
            return number
    return int(name)


def _time_of_day(clock: re.Match[str], cell: str) -> timedelta:
    hour, minute = int(clock["hour"]), int(clock["minute"])
    second = float((clock["second"] or "0").replace(",", "."))
    half = clock["half"] or clock["early"]
    is_too_late = hour > 12 if half else (hour, minute, second) > (24, 0, 0)
    if minute > 59 or second >= 60 or is_too_late:
        raise ValueError(f"{quoted(cell)} has no such time of day")
    if half:
        hour = hour % 12 + (12 if half.startswith("p") else 0)
    return timedelta(hours=hour, minutes=minute, seconds=second)


def _in_zone(local: datetime, name: str, zone: tzinfo) -> datetime:
    if name in ("z", "utc", "gmt"):
        return local.replace(tzinfo=UTC)
    offset = re.search(r"([+-])([01]?\d):?([0-5]\d)?$", name)
    if offset:
        minutes = int(offset[2]) * 60 + int(offset[3] or 0)
        return local.replace(tzinfo=timezone(timedelta(minutes=int(f"{offset[1]}{minutes}"))))
    for fold in (0, 1):
        found = local.replace(tzinfo=zone, fold=fold)
        if found.strftime("%Z").casefold() == name:
            return found
    raise ValueError(
        f"the zone {name.upper()} is ambiguous, and not the site's ({zone}); "
        "give an offset, such as +08:00"
    )
