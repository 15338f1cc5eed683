"""The site file: one block, its cranes, and how to reach them."""

import logging
import re
from functools import partial
from pathlib import Path
from typing import Annotated, Any, Literal, Self
from zoneinfo import ZoneInfo, available_timezones

from pydantic import (
    Field,
    ValidationError,
    field_validator,
    model_validator,
)

from adapters.site.areas import AreaSettings, YardSettings, area_doubts, area_problems
from adapters.site.cranes import DEFAULT_LINKS, CraneSettings, check_distinct
from adapters.site.lanes import LaneSettings, lane_problems
from adapters.site.layout import AnyCase, Layout
from adapters.site.mistakes import mistakes
from adapters.site.mqtt import MqttSettings
from adapters.site.section import Count, Measure, Range, Section
from adapters.site.toml import parse_toml
from adapters.text.decoding import parse_text, read_bytes
from adapters.text.problems import nearest
from adapters.text.values import plain
from scheduler.model.block import Block, Mode, Side
from scheduler.model.errors import InputError
from scheduler.model.motion import Drive, Motion
from scheduler.model.tasks import Objective

log = logging.getLogger(__name__)


class BlockSettings(Section):
    name: str = Block.name
    bays: Count = Field(Block.bays, le=1000)
    rows: Count = Field(Block.rows, le=100)
    tiers: Count = Field(Block.tiers, le=30)
    buffer: Range | None = None
    bay_m: Measure = Block.bay_m
    row_m: Measure = Block.row_m
    tier_m: Measure = Block.tier_m
    safety_m: Measure = Block.safety_m
    tolerance_m: Measure = Block.tolerance_m
    time_zone: str = "UTC"

    @field_validator("name")
    @classmethod
    def _fits_a_topic(cls, name: str) -> str:
        if not re.fullmatch(r"\w([\w .-]{0,62}\w)?", name):
            raise ValueError(
                "is part of MQTT topics: use up to 64 letters and digits, "
                "with only spaces, '.', '-' or '_' between them"
            )
        return name

    @field_validator("time_zone")
    @classmethod
    def _is_a_zone(cls, zone: str) -> str:
        try:
            ZoneInfo(zone)
        except (KeyError, ValueError, OSError):
            zones = {name.casefold(): name for name in available_timezones()}
            name = plain(zone).casefold()
            if name in zones:
                return zones[name]
            cities = {name.rpartition("/")[2]: name for name in sorted(zones)}
            city = nearest(name.rpartition("/")[2], cities) or "amsterdam"
            example = zones[cities[city]]
            raise ValueError(f'unknown time zone; use a name such as "{example}"') from None
        return zone


class MotionSettings(Section):
    gantry_mps: Measure = Motion.gantry.mps
    gantry_mps2: Measure | None = None
    trolley_mps: Measure = Motion.trolley.mps
    trolley_mps2: Measure | None = None
    handling_s: Measure = Motion.handling_s
    hoist_loaded_mps: Measure | None = None
    hoist_empty_mps: Measure | None = None
    hoist_mps2: Measure | None = None

    @model_validator(mode="after")
    def _whole_hoist(self) -> Self:
        speeds = (self.hoist_loaded_mps, self.hoist_empty_mps)
        if (any(speeds) or self.hoist_mps2) and not all(speeds):
            raise ValueError("a hoist needs both hoist_loaded_mps and hoist_empty_mps")
        return self

    def to_motion(self) -> Motion:
        loaded, empty = (
            Drive(mps, self.hoist_mps2) if mps else None
            for mps in (self.hoist_loaded_mps, self.hoist_empty_mps)
        )
        gantry = Drive(self.gantry_mps, self.gantry_mps2)
        trolley = Drive(self.trolley_mps, self.trolley_mps2)
        return Motion(gantry, trolley, self.handling_s, loaded, empty)


class PlanningSettings(Section):
    mode: Annotated[Mode, AnyCase] = Mode.HYBRID
    hybrid_reach: Range | None = None
    objective: Annotated[Objective | None, AnyCase] = None
    horizon: Count = Field(40, le=10_000)
    lateness_weight: float = Field(1.0, strict=True, ge=0, le=1e6)
    learn: bool = True
    wait_limit_s: float = Field(1800.0, strict=True, gt=0, le=1e6)


class JournalSettings(Section):
    retention_days: float = Field(30, strict=True, gt=0, le=36_500)


class Limits(Section):
    message_bytes: Count = Field(4_000_000, le=256_000_000)
    nesting: Count = Field(16, ge=2, le=200)
    messages_per_s: Count = 2000
    open_tasks: Count = 20_000
    plan_tasks: Count = 20_000
    file_rows: Count = 100_000


class MetricsSettings(Section):
    host: str = Field("127.0.0.1", min_length=1)
    port: Count | None = Field(None, le=65_535)


class Site(Section):
    format: Literal[1] = 1
    block: BlockSettings = BlockSettings()
    motion: MotionSettings = MotionSettings()
    planning: PlanningSettings = PlanningSettings()
    areas: tuple[AreaSettings, ...] = ()
    lanes: dict[Side, LaneSettings] = Field(default_factory=dict)
    yard: YardSettings = YardSettings()
    mqtt: MqttSettings = Field(default_factory=MqttSettings)
    cranes: dict[Side, CraneSettings] = Field(default_factory=dict, validate_default=True)
    files: Layout = Layout()
    journal: JournalSettings = JournalSettings()
    limits: Limits = Limits()
    metrics: MetricsSettings = MetricsSettings()

    @field_validator("areas", mode="before")
    @classmethod
    def _a_list_of_tables(cls, areas: object) -> object:
        if isinstance(areas, dict):
            raise ValueError("start each area with [[areas]], in double brackets")
        return areas

    @field_validator("cranes", mode="before")
    @classmethod
    def _both_cranes(cls, cranes: object) -> object:
        if not isinstance(cranes, dict):
            return cranes
        tables: dict[str, Any] = {side.value: {} for side in Side} | cranes
        for side, link in DEFAULT_LINKS.items():
            if isinstance(tables[side], dict):
                tables[side] = {"link": link} | tables[side]
        return tables

    @field_validator("cranes")
    @classmethod
    def _two_cranes(cls, cranes: dict[Side, CraneSettings]) -> dict[Side, CraneSettings]:
        check_distinct(cranes)
        return cranes

    @model_validator(mode="after")
    def _workable(self) -> Self:
        block = self.to_block()
        problems = [*_senseless(block), *area_problems(block), *lane_problems(block)]
        if problems:
            raise InputError(*problems)
        return self

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.block.time_zone)

    def to_block(self) -> Block:
        """By default the buffer is in the middle, and each crane reaches three quarters."""
        bays = self.block.bays
        first = (bays + 1) // 2 - round(bays / 50)
        buffer = self.block.buffer or (first, bays + 1 - first)
        quarter = (bays + 3) // 4
        reach = (max(bays + 1 - quarter, buffer[1]), min(quarter, buffer[0]))
        lanes = {end: settings.to_lanes() for end, settings in self.lanes.items()}
        return Block(
            **self.block.model_dump(exclude={"buffer", "time_zone"}),
            buffer=buffer,
            hybrid_reach=self.planning.hybrid_reach or reach,
            motion=self.motion.to_motion(),
            areas=tuple(area.to_area() for area in self.areas),
            sea_lanes=lanes.get(Side.SEA),
            land_lanes=lanes.get(Side.LAND),
        )


def _senseless(block: Block) -> list[str]:
    """What is wrong between settings that are each sound by themselves."""
    (first, last), (sea_last, land_first) = block.buffer, block.hybrid_reach
    if not 1 <= first <= last <= block.bays:
        return [f"block.buffer: give a first and a last bay, in that order, in 1-{block.bays}"]
    problems = []
    reaches = [block.reach(side, Mode.RELAY) for side in Side]
    if not any(all(reach.holds(bay) for reach in reaches) for bay in range(first, last + 1)):
        problems.append(
            f"block.buffer: with safety_m = {block.safety_m:g}, no bay in {first}-{last} can be "
            "reached by both cranes; move the buffer inwards or lengthen the block"
        )
    if not (last <= sea_last <= block.bays + 1 and 0 <= land_first <= first):
        problems.append(
            f"planning.hybrid_reach: each crane must reach the whole buffer: give the sea crane's "
            f"last bay ({last}-{block.bays}), then the land crane's first (1-{first})"
        )
    if block.tolerance_m * 4 >= min(block.bay_m, block.row_m, block.safety_m):
        problems.append("block.tolerance_m: keep it under a quarter of bay_m, row_m and safety_m")
    return problems


def load_site(path: Path | None) -> Site:
    """Read a site file. None stands for the reference block."""
    if path is None:
        return Site()
    data = parse_text(path, read_bytes(path), partial(parse_toml, path))
    if not data:
        log.warning("%s: holds no setting, so it stands for the reference block", path)
    version = data.get("format", 1)
    if type(version) is int and version > 1:
        raise InputError(f"{path}, format: this armg reads format 1, not {version}; upgrade it")
    try:
        site = Site.model_validate(data, context={"folder": path.absolute().parent})
    except ValidationError as error:
        raise InputError(*(f"{path}, {problem}" for problem in mistakes(Site, error))) from None
    for doubt in area_doubts(site.to_block()):
        log.warning("%s, %s", path, doubt)
    return site
