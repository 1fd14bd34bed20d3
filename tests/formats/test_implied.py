"""Implied bounds never cut a solution off."""

import itertools
import math

from hypothesis import given, settings
from hypothesis import strategies as st

from cbqs_circuits._formats.draft.implied import Inequality, imply_bounds

WEIGHTS = st.dictionaries(st.integers(0, 2), st.sampled_from([-3, -2, -1, 1, 2, 3]), min_size=1)
ROWS = st.lists(st.builds(Inequality, WEIGHTS, st.integers(-2, 6)), min_size=2, max_size=6)
BOUNDS = st.tuples(st.sampled_from([-math.inf, -1, 0]), st.sampled_from([math.inf, math.inf, 2]))


@settings(max_examples=80, derandomize=True, deadline=None)
@given(rows=ROWS, bounds=st.lists(BOUNDS, min_size=3, max_size=3))
def test_every_solution_stays_within_the_bounds(rows, bounds):
    lower, upper = map(list, zip(*bounds, strict=True))
    imply_bounds(lower, upper, rows)
    for point in itertools.product(*(range(max(a, -7), min(b, 7) + 1) for a, b in bounds)):
        if all(sum(w * point[i] for i, w in weights.items()) <= c for weights, c in rows):
            assert all(a <= value <= b for a, value, b in zip(lower, point, upper, strict=True))


def test_a_bound_travels_along_a_chain_of_any_length():
    n = 2000
    rows = [Inequality({i: 1, i + 1: -1}, 1) for i in range(n - 1)]
    lower, upper = [0] * n, [math.inf] * (n - 1) + [5]
    imply_bounds(lower, upper, rows)
    assert upper == list(range(n + 4, 4, -1))


def test_rows_bound_together_what_none_bounds_alone():
    diamond = [Inequality({0: a, 1: b}, 3) for a in (1, -1) for b in (1, -1)]
    lower, upper = [-math.inf] * 2, [math.inf] * 2
    imply_bounds(lower, upper, diamond)
    assert all(-6 <= a <= -3 and 3 <= b <= 6 for a, b in zip(lower, upper, strict=True))


def test_infeasible_rows_leave_one_value():
    lower, upper = [0], [math.inf]
    imply_bounds(lower, upper, [Inequality({0: 1}, -4)])
    assert upper == [0]
