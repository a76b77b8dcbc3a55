import pytest

from amr_scheduler.execution.elevator_states import ElevatorStates
from amr_scheduler.protocol import ElevatorState

STATE = ElevatorState("east", "G", doors_open=True)


@pytest.mark.parametrize(
    ("stamps", "is_fresh"),
    [
        ([5.0] * 10, False),
        ([1.0, 2.0, *[3.0] * 8], False),
        ([float(n) for n in range(10)], True),
        ([n - 3600.0 for n in range(10)], True),
        ([None] * 10, True),
    ],
    ids=["old", "frozen", "advancing", "another clock", "never set"],
)
def test_state_is_fresh_while_its_own_time_advances(stamps, is_fresh):
    states = ElevatorStates()
    for now, stamp in enumerate(stamps):
        states.hear(STATE, stamp, now)
    assert (states.fresh("east", since=5) == STATE) == is_fresh
