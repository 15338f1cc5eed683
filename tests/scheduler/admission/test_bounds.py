import pytest

from scheduler.model.errors import InputError
from tests.scheduler.admission.cases import yard_of


@pytest.mark.parametrize(
    ("places", "cause"),
    [
        ({"A": (5, 1, 2)}, "would float"),
        ({"A": (5, 1, 1), "B": (5, 1, 1)}, "taken by A"),
        ({"A": (5, 1, 1, 40), "B": (6, 1, 2)}, "would not stand squarely"),
        ({"A": (5, 1, 7)}, "outside this block"),
        ({"A": (0, 1, 1)}, "outside this block"),
    ],
)
def test_an_impossible_inventory_is_refused(places, cause):
    with pytest.raises(InputError, match=cause):
        yard_of(**places)
