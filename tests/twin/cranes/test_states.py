"""The table of transitions, and its drawing in the manual."""

import re
from pathlib import Path

from twin.cranes.states import NEXT, TRANSITIONS, Sight, Stage

PAGE = Path(__file__).parents[3] / "docs" / "safety.md"


def drawn_transitions():
    """An arrow from a frame stands for one from each state inside it."""
    for drawing in re.findall(r"```mermaid\nstateDiagram-v2\n(.*?)```", PAGE.read_text(), re.S):
        inside, frames = {}, []
        for line in map(str.strip, drawing.splitlines()):
            if line.startswith("state "):
                frames.append(line.split()[-2])
            elif line == "}":
                frames.pop()
            elif line.isidentifier():
                for frame in frames:
                    inside.setdefault(frame, []).append(line)
        for start, end, labels in re.findall(r"(\w+) --> (\w+): (.+)", drawing):
            for state in inside.get(start, [start]):
                yield from ((state, news, end) for news in labels.split(", "))


def test_the_manual_draws_exactly_the_table():
    table = [(state.value, news.value, end.value) for (state, news), end in NEXT.items()]
    assert sorted(drawn_transitions()) == sorted(table)


def test_no_two_rows_answer_the_same_news():
    assert len(NEXT) == sum(len(states) for states, _, _ in TRANSITIONS)


def test_every_state_can_be_entered_and_left():
    assert {state for state, _ in NEXT} == set(NEXT.values()) == {*Stage, *Sight}
