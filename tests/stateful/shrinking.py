"""Makes a story as short and plain as it can be while it still shows a finding."""

import time
from dataclasses import replace

from scheduler.model.block import Slot
from tests.stateful import stacks
from tests.stateful.play import Play, carry_on
from tests.stateful.promises import PROMISES


def shrink(story, finding, cpu_s=30.0):
    """Returns the shortest story found in that time, and its finding of the same kind."""
    promises = [finding.promise] if finding.promise in PROMISES else list(PROMISES)
    end_s, best = time.process_time() + cpu_s, (story, finding)

    def keeps_it(smaller):
        nonlocal best
        if time.process_time() > end_s:
            return False
        play = Play(smaller.site, smaller.yard, smaller.seed, promises)

        def found():
            return next((one for one in play.findings if one.kind == finding.kind), None)

        carry_on(play, smaller.calls, until=found)
        best = (play.story, found()) if found() else best
        return bool(found())

    while True:
        before = best[0]
        _leave_out(best[0].calls, lambda calls: keeps_it(replace(best[0], calls=calls)))
        _leave_out(_top_first(best[0].yard), lambda yard: _try_yard(best[0], yard, keeps_it))
        for change in list(_simplifications(best[0])):
            keeps_it(change(best[0]))
        if best[0] == before:
            return best


def _leave_out(items, is_enough):
    """Halves first, then quarters, and at last single items."""
    size = len(items)
    while size:
        start = len(items) - size
        while start >= 0:
            fewer = items[:start] + items[start + size :]
            items = fewer if is_enough(fewer) else items
            start = min(start, len(items)) - size
        size //= 2


def _top_first(yard):
    return sorted(yard or [], key=lambda box: box[1][::-1])


def _try_yard(story, yard, keeps_it):
    """Without the boxes that would stand on nothing."""
    boxes, standing = {}, []
    for box in yard:
        name, slot, length_ft, _ = box
        if stacks.fits(boxes, Slot(*slot), length_ft):
            boxes[name] = Slot(*slot), length_ft
            standing.append(box)
    return len(standing) < len(story.yard) and keeps_it(replace(story, yard=standing))


def _simplifications(story):
    """Each is a function from a story to a plainer one."""
    for table in ("areas", "yard", "planning"):
        if table in story.site:
            yield lambda s, table=table: replace(s, site=_without(s.site, table))
    if any(facts for *_, facts in story.yard or ()):
        yield lambda s: replace(s, yard=[(*box[:3], {}) for box in s.yard])
    for index, one in enumerate(story.calls):
        for name in one.fields:
            if not name.endswith(("bay", "row")):
                yield lambda s, index=index, name=name: _without_field(s, index, name)


def _without_field(story, index, name):
    calls = list(story.calls)
    if index < len(calls):
        calls[index] = calls[index]._replace(fields=_without(calls[index].fields, name))
    return replace(story, calls=calls)


def _without(table, key):
    return {name: value for name, value in table.items() if name != key}
