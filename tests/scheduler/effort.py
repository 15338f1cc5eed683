"""For tests that draft many random yards, and are not about the search for rehandles."""

from unittest.mock import patch

from scheduler.stacking.moves import make_problem
from scheduler.stacking.stages import searching


def briefly_drafted(situation):
    """Where tasks cannot all be done, the search gives up as soon as a running twin's would."""
    with patch.object(searching, "EFFORT", searching.LIVE_EFFORT):
        return make_problem(situation)
