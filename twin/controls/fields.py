"""The types of the controls' fields, each with its limits and its meaning."""

from typing import Annotated, Literal

from annotated_types import Gt, Interval, Le, Len

from scheduler.model.areas import Range
from scheduler.model.block import Mode, Side, Slot, Span
from scheduler.model.facts import Facts
from twin.controls.declaring import Means

MAX_SECONDS = 1e9

_NAME = Len(1, 200)
_SECONDS = Interval(ge=-MAX_SECONDS, le=MAX_SECONDS)

Crane = Annotated[Side, Means("`sea` or `land`")]
WorkingMode = Annotated[Mode, Means("`relay`, `hybrid` or `free`")]
AlarmId = Annotated[str, Len(0, 300), Means("An alarm's id")]
Stretch = Annotated[Span, Means("The first and the last bay that the crane stays in")]

TaskId = Annotated[str, _NAME, Means("A task's id")]
Weight = Annotated[float, Gt(0), Le(1e6), Means("A weight above 0; 1 is normal")]
ReadyIn = Annotated[float, _SECONDS, Means("When the vehicle is there", from_now=True)]
DueIn = Annotated[float, _SECONDS, Means("When the task is due", from_now=True)]
ToBay = Annotated[int, Means("The destination's bay")]
ToRow = Annotated[int, Means("The destination's row")]
ToTier = Annotated[int, Means("The destination's tier")]
ToArea = Annotated[str, _NAME, Means("An area of the site file")]
SequenceNumber = Annotated[int, Interval(ge=0, le=10**9), Means("The task's place in its queue")]

Vehicle = Annotated[str, _NAME, Means("The name of a vehicle's visit")]
End = Annotated[Side, Means("`sea` or `land`")]
Lane = Annotated[int, Means("The lane's row")]
QueueName = Annotated[str, _NAME, Means("A queue's name")]
ShiftBy = Annotated[float, _SECONDS, Means("How much later; below 0, earlier")]

Container = Annotated[str, _NAME, Means("A container's name")]
Place = Annotated[Slot, Means("Where the box stands")]
Length = Annotated[Literal[20, 40], Means("20 or 40")]
BoxFacts = Annotated[Facts, Means("What is known of the box")]
Group = Annotated[str, _NAME, Means("The boxes that leave together")]
LeavesIn = Annotated[float, _SECONDS, Means("When the box is expected to leave", from_now=True)]

AreaName = Annotated[str, _NAME, Means("Your name for the area")]
Bays = Annotated[Range, Means("The area's first and last bay")]
Rows = Annotated[Range, Means("The area's first and last row; without it, every row")]
People = Annotated[bool, Means("People will enter the area", true_in_doubt=("people", "persons"))]

Fault = Annotated[str, Means("The fault, such as `link` or `cannot_lift`")]
Lasting = Annotated[float, Interval(ge=0, le=1e8), Means("How many block seconds it lasts")]
