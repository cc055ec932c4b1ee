"""When the tree is quicker than the direct sums, and how far to divide it. Costs are in floating-point operations."""

from dataclasses import dataclass

from engine.splines.many_points.chebyshev import ChebyshevBasis

# These take as long as so many operations of a matrix product: one value of a kernel or polynomial, and one box's
# bookkeeping.
ONE_VALUE, ONE_BOX = 200, 15e6
# Halving a box makes about this share of its near sites far.
SHARE_MADE_FAR = 0.4
# A small tree has about so many boxes, and meets each site in so many of them.
FEW_BOXES, MEETINGS = 40, 12


@dataclass(frozen=True)
class Costs:
    basis: ChebyshevBasis
    sums: int  # how many there are at each point

    def tree_pays(self, points: int, sites: int) -> bool:
        direct = points * sites * (ONE_VALUE + 2 * self.sums)
        size = self.basis.size
        in_leaves = points * 3 * size * self._one_more_term(size)
        return direct > FEW_BOXES * self._box(far=0) + MEETINGS * self._far_sites(sites) + in_leaves

    def halving_pays(self, points: int, near: int) -> bool:
        terms, made_far = self.basis.size + near, SHARE_MADE_FAR * near
        another_leaf = terms * min(terms, points) * self.sums
        return points * made_far * self._one_more_term(terms) > 2 * self._box(made_far) + another_leaf

    def _one_more_term(self, terms: int) -> float:
        """This is the cost at one point. Many sums are squared and added up as one quadratic form of the terms."""
        return ONE_VALUE + 2 * min(self.sums, 2 * terms)

    def _box(self, far: float) -> float:
        return ONE_BOX + 2 * self.basis.size**2 * self.sums + self._far_sites(far)

    def _far_sites(self, count: float) -> float:
        return count * (2 * ONE_VALUE * self.basis.nodes.shape[1] + 2 * self.basis.size * self.sums)
