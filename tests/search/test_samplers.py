"""Given the same flips, each sampler takes the very path that the plain-integer rule takes."""

import numba
import numpy as np
import pytest

import cbqs_circuits as cbqs
from cbqs_circuits._model.branching import Walk
from cbqs_circuits._model.normal import normal_form
from cbqs_circuits._search.engines.goal import Goal
from cbqs_circuits._search.evaluation import Evaluator, Point
from cbqs_circuits._search.samplers import dense
from cbqs_circuits._search.samplers.randomness import NO_HIT, Scan, draw_flips, gap_scale
from cbqs_circuits._search.samplers.sparse import SparseSampler
from tests.search.cases import KINDS, random_problem

SAMPLES = 30


@numba.njit
def flip_table(scan, size):
    table, flips = np.zeros((scan.stop, size), np.bool_), np.empty(size, np.int64)
    for sample in range(scan.stop):
        for place in range(draw_flips(scan, sample, size, flips)):
            table[sample, flips[place]] = True
    return table


def rule_samples(form, product_bound, wishes):
    walk = Walk(form, product_bound, len(wishes))
    for wish in wishes.T:
        walk.advance(np.where(walk.fits[0] == walk.fits[1], wish, walk.fits[1]))
    return [Point(bits, form.score(bits), form.violation(bits)) for bits in walk.bits]


def first_marked(sampler, goal, scan):
    hits = np.full(1, NO_HIT)
    sampler.aim(goal.reference, goal.threshold)
    bits = sampler.scan(scan._replace(by_violation=goal.by_violation), hits, 0)
    return None if hits[0] == NO_HIT else (hits[0], bits.tolist())


def check_against_rule(sampler, form, product_bound, seed, biases=(0, 3)):
    random, evaluator = np.random.default_rng(seed), Evaluator(form)
    reference = random.random(form.size) < 0.5
    for bias in biases:
        scan = Scan(seed, gap_scale(bias), True, 0, SAMPLES, 1)
        points = rule_samples(form, product_bound, reference ^ flip_table(scan, form.size))
        for k, point in enumerate(points):
            found = first_marked(sampler, Goal(reference, None, True), scan._replace(first=k))
            assert found == (k, point.bits.tolist())
            assert evaluator.point(point.bits)[1:] == point[1:]
        goals = [Goal(reference, None)]
        for point, below in zip(points[:6], (0, 1) * 3, strict=True):
            goals.append(Goal(reference, point.score - below))
            goals.append(Goal(reference, point.violation - below, True))
        for goal in goals:
            marked = ((k, p.bits.tolist()) for k, p in enumerate(points) if goal.marks(p))
            assert first_marked(sampler, goal, scan) == next(marked, None)
        reference = max(points, key=lambda point: point.violation).bits


@pytest.mark.parametrize("kind", KINDS)
def test_the_general_sampler_follows_the_rule(kind):
    for seed in range(9):
        form = normal_form(random_problem(kind, 1 + seed, seed))
        for bound in ("fixed", "adaptive") if "product" in kind else ("fixed",):
            check_against_rule(SparseSampler(form, bound), form, bound, seed)


@pytest.mark.parametrize("size", [4, 9, 30, 90])
def test_the_dense_sampler_follows_the_rule(size):
    for seed in range(2):
        mixed, family = random_problem("quadratic", size, seed), cbqs.problems.paper_benchmark
        for form in map(normal_form, (mixed, family(size, seed))):
            assert dense.suits(form)
            check_against_rule(dense.DenseSampler(form), form, "fixed", seed, (0, size / 4, 1))


def test_a_row_that_never_holds_makes_every_step_a_dead_end():
    problem = cbqs.problems.paper_benchmark(8)
    problem.add_constraint(problem.variable("x[6]") >= 2)
    form = normal_form(problem)
    for sampler in (dense.DenseSampler(form), SparseSampler(form, "fixed")):
        check_against_rule(sampler, form, "fixed", 0)


@pytest.mark.parametrize("bias", [0, 2.5, 40])
def test_flips_are_independent_with_the_rule_s_probability(bias):
    count, chance = 200_000, 1 / (bias + 2)
    table = flip_table(Scan(7, gap_scale(bias), True, 0, count + 1, 1), 4)
    # Two neighbouring samples side by side, so that a link between them would show.
    patterns = np.hstack([table[:-1], table[1:, :2]]) @ 2 ** np.arange(6)
    ones = np.bitwise_count(np.arange(64))
    expected = count * chance**ones * (1 - chance) ** (6 - ones)
    assert (abs(np.bincount(patterns, minlength=64) - expected) < 5 * expected**0.5 + 2).all()
