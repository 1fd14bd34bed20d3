"""Ready problem families."""

from ._benchmark import paper_benchmark
from ._graphs import graph_colouring, independent_set, max_bisection, vertex_cover
from ._knapsacks import knapsack, multidimensional_knapsack, product_knapsack, quadratic_knapsack
from ._random import random_problem
from ._sets import satisfiability, set_cover
from ._tables import assignment, portfolio, travelling_salesperson

__all__ = [
    "assignment",
    "graph_colouring",
    "independent_set",
    "knapsack",
    "max_bisection",
    "multidimensional_knapsack",
    "paper_benchmark",
    "portfolio",
    "product_knapsack",
    "quadratic_knapsack",
    "random_problem",
    "satisfiability",
    "set_cover",
    "travelling_salesperson",
    "vertex_cover",
]
