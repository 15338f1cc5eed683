"""A PLC whose server writes the twin's tags while the program runs, as an S7-1500's may.

A write can come before any read of a tag, so between any two statements and also within one.
"""

import re
from itertools import combinations_with_replacement

from adapters.site.templates.program import MACHINE
from tests.structured_text.interpreter import FunctionBlock

CYCLE_S = 0.01


class Served(FunctionBlock):
    """`before_read` is called whenever the program is about to read one of the twin's tags."""

    def before_read(self):
        pass

    def __getattribute__(self, name):
        if name.startswith("cmd_"):
            self.before_read()
        return super().__getattribute__(name)


def published(source):
    """The server writes the block's own inputs. Returns what to scan, and the block."""
    block = Served(source)
    block.standing = True
    return block, block


def called(source, last_argument_first=False):
    """The server writes the tags that the call in the closing comment passes to the block."""
    comment = source.partition("END_FUNCTION_BLOCK")[2]
    variables = re.findall(r"^ +[+<]? *(\w+ : [A-Z]+;)$", comment, re.MULTILINE)
    variables += [f"{name} : BOOL;" for name in MACHINE.values()]
    body = comment.rpartition("default:")[2].removesuffix("*)\n")
    if last_argument_first:
        arguments = re.search(r"Twin\((.*?)\);", body, re.DOTALL)[1]
        body = body.replace(arguments, ",".join(reversed(arguments.split(","))))
    caller = Served(
        f"FUNCTION_BLOCK Main VAR {' '.join(variables)} END_VAR {body} END_FUNCTION_BLOCK"
    )
    caller.Twin, caller.DrivesStand = FunctionBlock(source), True
    return caller, caller.Twin


def called_backwards(source):
    """A compiler may copy a call's arguments in any order."""
    return called(source, last_argument_first=True)


class Controller:
    def __init__(self, binding, source):
        self._program, self.block = binding(source)
        self._program.mode, self._now_s = 1, 0.0

    def write(self, *calls):
        for tags in calls:
            for name, value in tags.items():
                setattr(self._program, name, int(value) if isinstance(value, int) else value)

    def scan(self, writes=(), after_s=CYCLE_S):
        """Each of `writes` is a number of reads, and the tags that land after that many.

        Returns how many reads there were.
        """
        waiting, reads = list(writes), 0

        def before_read():
            nonlocal reads
            while waiting and waiting[0][0] <= reads:
                self.write(waiting.pop(0)[1])
            reads += 1

        self._now_s += after_s
        self._program.before_read = before_read
        self._program.scan(self._now_s)
        self.write(*(tags for _, tags in waiting))
        return reads


def interleavings(prepare, calls):
    """A prepared controller after one more cycle, for each way in which `calls` can land in it."""
    reads = prepare().scan([(0, tags) for tags in calls])
    for moments in combinations_with_replacement(range(reads + 1), len(calls)):
        controller = prepare()
        controller.scan(list(zip(moments, calls, strict=True)))
        yield controller
