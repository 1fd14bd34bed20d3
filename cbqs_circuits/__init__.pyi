"""The names that ``__init__.py`` loads lazily, for type checkers and editors."""

from . import arithmetic as arithmetic
from . import plots as plots
from . import problems as problems
from ._backends.counting.physical import PhysicalEstimate as PhysicalEstimate
from ._backends.counting.physical import estimate_physical as estimate_physical
from ._backends.counting.resources import Resources as Resources
from ._backends.counting.resources import resources as resources
from ._backends.device import DeviceEstimate as DeviceEstimate
from ._backends.device import estimate_device as estimate_device
from ._backends.export.lowering import lower as lower
from ._backends.export.qasm import write_qasm as write_qasm
from ._backends.simulation.simulating import Simulation as Simulation
from ._backends.simulation.simulating import simulate as simulate
from ._backends.simulation.tracing import Trace as Trace
from ._backends.simulation.tracing import trace as trace
from ._backends.verification.checks import Verification as Verification
from ._backends.verification.checks import verify as verify
from ._formats import from_model as from_model
from ._formats import read as read
from ._formats import write as write
from ._model.constraint import Constraint as Constraint
from ._model.decimals import PrecisionWarning as PrecisionWarning
from ._model.expression import Expression as Expression
from ._model.expression import product as product
from ._model.problem import Problem as Problem
from ._model.rounding import Rounding as Rounding
from ._model.variable import Variable as Variable
from ._model.vector import Vector as Vector
from ._search import Distribution as Distribution
from ._search import Incumbent as Incumbent
from ._search import SearchResult as SearchResult
from ._search import distribution as distribution
from ._search import solve as solve
from ._support.errors import CBQSError as CBQSError
from ._support.errors import FileError as FileError
from ._support.errors import LimitError as LimitError
from ._support.errors import MissingExtraError as MissingExtraError
from ._support.errors import ModelError as ModelError
from ._support.errors import OptionError as OptionError
from ._synthesis.compiling import compile as compile
from ._synthesis.outcomes import Measurements as Measurements
from ._synthesis.outcomes import Outcome as Outcome
from ._synthesis.paper_formula import paper_cycles as paper_cycles
from ._synthesis.program import Program as Program

__version__: str
