"""Which neighbours the features of section 3.1 read."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import combinations, product
from math import hypot

from .path import Path, Triple

Sites = tuple[Triple, ...]

# As (slower, faster) steps along the path. The paper has eight directions; their slopes are chosen here.
_FAN = ((0, -1), (-1, -2), (-1, -1), (-2, -1), (-1, 0), (-2, 1), (-1, 1), (-1, 2))
_NEAREST = ((0, -1), (-1, -1), (-1, 0), (-1, 1))
_COMPASS = tuple(step for step in product((-1, 0, 1), repeat=2) if any(step))
_KEY_BITS = 32  # Into which the engine packs the cells of a pattern.


@dataclass(frozen=True)
class Neighbourhood:
    """Offsets (z, y, x): of the two-point terms, of each strip from its near end, and of each pattern."""

    pairs: Sites
    strips: tuple[Sites, ...]
    patterns: tuple[Sites, ...]

    def features(self, facies: int) -> int:
        """How many the pairs and the strips have."""
        return facies * (len(self.pairs) + sum(len(strip) - 1 for strip in self.strips))


def neighbourhood(path: Path, reach: Triple, strip: int, pattern: int, facies: int) -> Neighbourhood:
    """The 2-D terms in each slice through the cell (3.1.1), and in 3-D four diagonals too (3.1.2).

    `reach` is the paper's l along each axis, and 0 where the image has no extent. A strip has up to `strip` cells,
    the paper's L - 1. A finer level also has known cells ahead, so its strips and patterns surround the cell.
    The paper has no pattern of the `pattern` nearest cells; it is what keeps thin bodies from breaking.
    """
    axes = [axis for axis in path.order if reach[axis]]
    planes = list(combinations(axes, 2)) or [((axes[0] + 1) % 3, axes[0])]

    def known(steps: Iterable[dict[int, int]]) -> Sites:
        offsets = (path.offset(step) for step in steps if all(reach[axis] for axis in step if step[axis]))
        return tuple(dict.fromkeys(filter(path.is_behind, offsets)))

    fan, nearest = (_FAN, _NEAREST) if path.halved is None else (_COMPASS, _COMPASS)
    boxes = ((plane, product(*(range(-reach[axis], reach[axis] + 1) for axis in plane))) for plane in planes)
    pairs = known(dict(zip(plane, step, strict=True)) for plane, box in boxes for step in box)
    directions = [dict(zip(plane, step, strict=True)) for plane in planes for step in fan]
    if len(axes) == 3:
        directions += [dict(zip(axes, (-1, *step), strict=True)) for step in product((-1, 1), repeat=2)]
    strips = [known(_line(direction, strip)) for direction in directions]
    patterns = [known(dict(zip(plane, step, strict=True)) for step in nearest) for plane in planes]
    cube = product(*(range(-min(reach[axis], 3), min(reach[axis], 3) + 1) for axis in path.order))
    patterns.append(_nearest(known(dict(zip(path.order, step, strict=True)) for step in cube), pattern))
    most = _KEY_BITS // facies.bit_length()
    return Neighbourhood(pairs, _distinct(strips), _distinct(_nearest(sites, most) for sites in patterns))


def _nearest(sites: Sites, count: int) -> Sites:
    return tuple(sorted(sites, key=lambda site: (hypot(*site), site))[:count])


def _distinct(groups: Iterable[Sites]) -> tuple[Sites, ...]:
    return tuple(sites for sites in dict.fromkeys(groups) if len(sites) > 1)


def _line(direction: dict[int, int], length: int) -> Iterator[dict[int, int]]:
    """Touching cells, with halves rounded away from the start."""
    longest = max(map(abs, direction.values()))
    for count in range(1, length + 1):
        yield {axis: -(-count * abs(step) // longest) * (1 if step > 0 else -1) for axis, step in direction.items()}
