"""Small, tight blocks for the stories."""

from random import Random

from scheduler.model.block import Slot
from tests.stateful.stacks import fits

GROUPS = ("G1", "G2")


def draw_site(random: Random):
    bays, rows, tiers = random.randint(12, 20), random.randint(1, 3), random.randint(2, 4)
    middle = bays // 2
    buffer = (middle, middle + random.choice([0, 1, 1, 2]))
    site = {
        "block": {"bays": bays, "rows": rows, "tiers": tiers, "buffer": buffer},
        "motion": {"handling_s": random.choice([8, 20])},
        "planning": {"mode": random.choice(["relay", "hybrid", "free"])},
        "yard": {"housekeeping": random.random() < 0.4},
    }
    if random.random() < 0.3:
        site["motion"] |= {"gantry_mps": 2.5, "gantry_mps2": 0.5}
    if random.random() < 0.3:
        site["planning"]["horizon"] = 4
    if random.random() < 0.5:
        first = random.randint(1, middle - 3)
        cold = {"name": "cold", "takes": ["reefer"], "bays": (first, first + random.randint(1, 2))}
        goods = {"name": "goods", "takes": ["imdg"], "bays": (bays - 1, bays), "rows": (1, 1)}
        cold |= random.choice([{}, {"tiers": tiers - 1}, {"only": True}])
        site["areas"] = [cold, goods | random.choice([{}, {"only": True}])]
    return site


def draw_facts(random: Random):
    facts = random.choices(
        [{}, {"reefer": True}, {"imdg": "3"}, {"size_type": "22U1"}], weights=[14, 3, 2, 1]
    )[0]
    if random.random() < 0.5:
        facts = facts | {"leaves_by": random.choice(["sea", "land"])}
        facts |= random.choice([{}, {"leaves_s": random.choice([600, 7200, 90_000])}])
        facts |= random.choice([{}, {}, {"group": random.choice(GROUPS)}])
    return facts


def draw_length(random: Random, facts):
    return 40 if "size_type" not in facts and random.random() < 0.2 else 20


def draw_yard(random: Random, site):
    """From nearly empty to full. A few boxes stand outside their areas."""
    if random.random() < 0.25:
        return None
    block = site["block"]
    bays = [b for b in range(1, block["bays"] + 1) if not _within(b, block["buffer"])]
    stacks = [(bay, row) for bay in bays for row in range(1, block["rows"] + 1)]
    fill = random.choice([0.1, 0.4, 0.7, 0.9, 1.0])
    boxes, yard, open_tops = {}, [], set()
    for tier in range(1, block["tiers"] + 1):
        for bay, row in stacks:
            slot, facts = Slot(bay, row, tier), _facts_for(random, site, bay, row)
            lengths = [draw_length(random, facts) if bay + 1 in bays else 20, 20]
            lengths += [40] if tier > 1 and "size_type" not in facts else []
            length_ft = next((ft for ft in lengths if fits(boxes, slot, ft)), None)
            if length_ft and (bay, row) not in open_tops and random.random() < fill:
                name = f"B{len(yard) + 1}"
                boxes[name] = slot, length_ft
                yard.append((name, tuple(slot), length_ft, facts))
                open_tops |= {(bay, row)} if "size_type" in facts else set()
    return yard


def _facts_for(random, site, bay, row):
    facts = draw_facts(random)
    if random.random() < 0.1:
        return facts
    facts = {name: value for name, value in facts.items() if name not in ("reefer", "imdg")}
    for area in site.get("areas", ()):
        is_inside = _within(bay, area["bays"]) and _within(row, area.get("rows", (row, row)))
        if is_inside and (area.get("only") or random.random() < 0.6):
            facts |= {"reefer": True} if "reefer" in area["takes"] else {"imdg": "3"}
    return facts


def _within(number, limits):
    return limits[0] <= number <= limits[1]
