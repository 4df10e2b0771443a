"""Each claim of a stored certificate, put to its checker."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from flint import arb

from nmfref.checkers import Rejected, origin, require
from nmfref.checkers.arrays import balls, rational, rationals, tall
from nmfref.checkers.first_order import check_not_stationary, pole
from nmfref.checkers.lower_bound import BoundCertificate, check_bound, optimality_gap
from nmfref.checkers.minimum import (
    Minimum,
    MinimumCertificate,
    check_entries,
    check_minimum,
    distances,
)
from nmfref.checkers.objective import ExactObjective, enclose_value
from nmfref.checkers.uniqueness import check_second_factorization, check_uniqueness
from nmfref.checkers.witness import as_stored_and_as_printed, check_witness
from nmfref.core.precision import flint_precision
from nmfref.landscape.exact import RationalPoint
from nmfref.landscape.optimality.deflation import bound_certificate
from nmfref.landscape.pairs import Refinement, Uniqueness, Witness
from nmfref.landscape.point import Array
from nmfref.landscape.proofs.minimum import FLOAT_DIGITS
from nmfref.tools.certify.certificate import Certificate, share
from nmfref.tools.certify.inputs import Inputs
from nmfref.tools.certify.objective import Terms
from nmfref.tools.recheck.folder import Stored

VALUE_ERROR = 1e-9  # of the objective's size and value; a stated value may come from floats


class NotCovered(Exception):
    """No checker decides the claim, which may be true or false. It says why."""


@dataclass(frozen=True, eq=False)
class Checks:
    """A check returns if the claim is proved, and otherwise raises `Rejected` or `NotCovered`."""

    stored: Stored
    inputs: Inputs

    @property
    def found(self) -> Certificate:
        return self.stored.certificate

    # The exact input.

    @cached_property
    def f(self) -> ExactObjective:
        if not self.inputs.has_exact_entries:
            raise NotCovered("the input is past the limits of exact arithmetic")
        same = Terms.of(self.inputs.objective) == self.found.objective
        require(same, "the objective is not the one that certificate.json names")
        return self.inputs.exact_objective

    @cached_property
    def x(self) -> Array:
        _ = self.f
        fault = self.inputs.W.first_fault() or self.inputs.H.first_fault()
        require(not fault, str(fault))
        return self.inputs.exact_x

    @cached_property
    def point(self) -> RationalPoint:
        _ = self.x
        if not self.inputs.fit_rational_arithmetic:
            raise NotCovered("the exact test takes only F, and small matrices")
        return RationalPoint.of(self.inputs)

    @property
    def is_origin(self) -> bool:
        return bool(np.all(self.x == 0)) and not self.f.is_symmetric

    # The checks.

    def no_proof(self) -> None:
        raise NotCovered("the folder holds no proof of this")

    def verdict(self) -> None:
        verdict = self.found.verdict
        if verdict == "infeasible":
            has_fault = self.inputs.W.first_fault() or self.inputs.H.first_fault()
            require(has_fault or pole(self.f, self.x), "the input is feasible")
        elif verdict == "not-stationary":
            check_not_stationary(self.f, self.x)
        elif verdict == "undecided" or self.found.rigor == "numerical":
            raise NotCovered(f"the verdict is {verdict} (numerical), and is not called proved")
        elif verdict == "second-order" and self.is_origin:
            self.is_local()
        else:
            require(self.point.is_stationary, "the input is not exactly stationary")
            holds = self.point.attains_svd_bound() or self.point.second_order()[0]
            if holds is None:
                raise NotCovered("the exact test of the curvature is out of reach")
            require(holds == (verdict == "second-order"), "the exact test finds the opposite")

    def is_local(self) -> None:
        if self.is_origin and any(self.f.l1):
            return origin.check_local_minimum(self.f)
        if self.found.global_minimum:
            return self.is_global()
        self._is_at_the_input()

    def is_global(self) -> None:
        if not self.is_origin:
            return require(self.point.attains_svd_bound(), "F is neither 0 nor the SVD bound")
        if self.stored.proofs is None or self.stored.proofs.z is None:
            return self.no_proof()
        origin.check_global_minimum(self.f, self.stored.proofs.z)

    @property
    def _minimum_certificate(self) -> MinimumCertificate:
        proofs = self.stored.proofs
        if proofs is None or proofs.minimum is None:
            raise NotCovered("the folder holds no proof of the minimum. Run certify again for one")
        return proofs.minimum

    @cached_property
    def _checked_minimum(self) -> Minimum | Rejected:
        try:
            return check_minimum(self.f, self.x, self._minimum_certificate)
        except Rejected as rejection:
            return rejection

    @property
    def minimum(self) -> Minimum:
        if isinstance(checked := self._checked_minimum, Rejected):
            raise checked
        return checked

    def minimum_is_global(self) -> None:
        require(self.minimum.is_global, "the objective is not convex, and the fit is not exact")

    def refinement(self, refined: Refinement) -> None:
        stated = refined.distance, refined.relative_distance
        found = distances(self.minimum, self.x, self.f.n)
        require(refined.distance is not None or found[0] > 1e308, "its distance is not stated")
        for proved, bound in zip(found, stated, strict=True):
            require(bound is None or proved <= bound, "the minimum may be further from the input")
        self._check_shapes(refined.W, refined.H)
        require(refined.W.dtype == refined.H.dtype, "it mixes floats and decimals")
        digits = refined.digits or (None if refined.W.dtype == float else FLOAT_DIGITS)
        check_entries(self.minimum, np.vstack([refined.W, refined.H.T]), digits)

    def value(self, stated: float, x: Array | None = None) -> None:
        x = self.x if x is None else x
        require(pole(self.f, x) is None, "the loss is infinite")
        value = enclose_value(self.f, x)
        with flint_precision(128):
            allowed = VALUE_ERROR * (self.f.size(balls(self.x)) + abs(value)) + arb(1e-300)
            require(
                stated >= 0 and abs(value - stated) <= allowed,
                f"for these matrices the objective is {value.str(10, radius=False)}",
            )

    def witness(self, witness: Witness) -> None:
        self._check_shapes(witness.W, witness.H)
        pairs = as_stored_and_as_printed(witness.W, witness.H, self.f.fixed)
        for y in pairs:
            decrease = check_witness(self.f, self.x, y)
            require(witness.decrease <= decrease, "it gains less than is stated")
        if witness.objective_value is not None:
            self.value(witness.objective_value, pairs[0])

    @cached_property
    def bound_certificate(self) -> BoundCertificate:
        """Where B and L were not stored they are found now, and trusted no more for that."""
        proofs, given, rank = self.stored.proofs, self.stored.multipliers, self.found.shape[2]
        if given is None:
            raise NotCovered("the folder holds no Λ")
        require(
            given.shape == self.f.V.shape and not given.first_fault(),
            "Λ is not a matrix ≥ 0 of V's shape",
        )
        multipliers = rationals(given.dense())
        if proofs and proofs.B is not None and proofs.L is not None:
            return BoundCertificate(multipliers, proofs.B, proofs.L)
        return bound_certificate(self.f.V, multipliers, rank)

    @cached_property
    def least_F(self) -> arb:
        if self.found.shape[2] >= min(self.found.shape[:2]) or not self.f.filled.any():
            return arb(0)
        return check_bound(self.f, self.found.shape[2], self.bound_certificate)

    def bound(self) -> None:
        require(self.f.is_least_squares and self.f.is_symmetric, "the bound is one on F alone")
        proved = self.least_F
        stated = rational(self.found.lower_bound)
        require(stated <= proved, f"the folder proves only {proved.str(10, radius=False)}")

    def gap(self, gap: float) -> None:
        if self.found.global_minimum and gap == 0:
            return self.is_global()
        proved = optimality_gap(self.f, self.x, self.least_F)
        require(proved <= gap, f"the folder proves only {share(proved)}")

    def uniqueness(self, unique: bool, evidence: Uniqueness | None) -> None:
        proofs = self.stored.proofs
        if evidence and evidence.rigor == "numerical":
            raise NotCovered("the answer is numerical, and is not called proved")
        if evidence is None or proofs is None:
            return self.no_proof()
        is_refined = evidence.subject == "refined"
        if unique and proofs.stress is None:
            require(self.minimum.is_isolated, "the minimum is not proved to be isolated")
            return None if is_refined else self._is_at_the_input()
        pair = self.minimum.box if is_refined else self.x
        check_uniqueness(pair, self.f.n, unique, proofs.stress if unique else proofs.mixing)

    def _is_at_the_input(self) -> None:
        _ = self.minimum
        certificate = self._minimum_certificate
        is_input = np.all(certificate.centre == tall(self.x, self.f.n)[0])
        require(is_input and not certificate.radius, "the minimum is not the input itself")

    def second_pair(self, evidence: Uniqueness) -> None:
        first = self.minimum.box if evidence.subject == "refined" else self.x
        assert evidence.W is not None and evidence.H is not None
        self._check_shapes(evidence.W, evidence.H)
        for y in as_stored_and_as_printed(evidence.W, evidence.H):
            check_second_factorization(first, y, self.f.n)

    def copies(self) -> None:
        for name, (copy, original) in self.stored.copies.items():
            require(copy.shape == original.shape, f"{name} differs")
            axis = int(name.startswith("H"))
            ours, theirs = copy.labels[axis], self.inputs.V.labels[axis]
            is_reordered = ours and theirs and ours != theirs and set(ours) == set(theirs)
            require(not is_reordered, f"{name} has V's labels in another order")
            if not copy.has_fractions:
                require(not copy.first_fault(), f"{name} differs")
                raise NotCovered(f"{name} is past the limits of exact arithmetic")
            printed = np.frompyfunc(str, 1, 1)(original)
            require(np.all(rationals(copy) == rationals(printed)), f"{name} differs")

    def _check_shapes(self, W: Array, H: Array) -> None:
        n, m, r = self.inputs.shape
        require((W.shape, H.shape) == ((n, r), (r, m)), "its shape is not the input's")
