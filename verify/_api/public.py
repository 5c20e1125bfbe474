"""The public names as plain imports, for type checkers and the import contract.

At run time `verify` loads each from the table in its `__init__.py`. A test holds the two lists together.
"""

from .._audit.results import Audit as Audit
from .._control.agents import HeaterAgent as HeaterAgent
from .._control.agents import PVAgent as PVAgent
from .._control.controller import Controller as Controller
from .._control.controller import Decision as Decision
from .._control.loop import GuaranteeError as GuaranteeError
from .._model.errors import InputError as InputError
from .._model.problem import Problem as Problem
from .._model.results import Bound as Bound
from .._model.results import Iteration as Iteration
from .._model.results import Verdict as Verdict
from .._model.trajectory import Trajectory as Trajectory
from .._simulation.results import Simulation as Simulation
from .._smt.verdicts import SetVerdict as SetVerdict
from .._sweep.results import Sweep as Sweep
from .._symbolic.derivation import Derivation as Derivation
from .auditing import audit as audit
from .claims import prove as prove
from .conditions import conditions as conditions
from .conjectures import conjecture as conjecture
from .conjectures import falsify as falsify
from .exporting import rocq as rocq
from .formulas import derive as derive
from .images import save_image as save_image
from .iterating import iterate as iterate
from .plots import figure as figure
from .plots import plot as plot
from .problems import load as load
from .second_opinion import certify_set as certify_set
from .second_opinion import smtlib as smtlib
from .simulation import simulate as simulate
from .solving import bound as bound
from .solving import certify as certify
from .sweeps import sweep as sweep
