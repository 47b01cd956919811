"""From wells to their units: named in the logs, given as picks, or found from the facies."""

from collections.abc import Callable, Sequence
from numbers import Integral

import numpy as np
import pandas as pd

from ..._checks import Floats, whole
from ...errors import InputError, warn
from ...labels import MISSING, Label, check_count
from ...wells import Wells
from ..boreholes import Boreholes
from ..neighbours import scattered_order
from . import named
from .capping import capping_facies, with_cap
from .chain import State, StrataChain
from .search import MOST_UNITS, Search, state_through
from .stratigraphy import PIECES, Stratigraphy
from .support import Support
from .surfaces import Picked

FEWEST_WELLS = 3
STAGES = 2 * MOST_UNITS
# The column of units is searched for in a sample of the wells, cut more coarsely.
_SEARCHED_WELLS, _SEARCHED_PIECES = 160, 24
_SETTLING = 48
_SECOND_FACIES = 0.25  # The proportion from which it appears in a unit's name.


def found_in(
    wells: Wells,
    advance: Callable[[], object],
    units: int | Sequence[str] | None = None,
    picks: pd.DataFrame | None = None,
) -> Stratigraphy:
    """The arguments are those of `Strata.fit`."""
    check_count(wells.facies)
    count = whole(units, "units", most=MOST_UNITS) if isinstance(units, Integral) else None
    picks = None if picks is None else named.checked_picks(picks)
    names = [] if count and picks is None else named.given_names(None if count else units, wells, picks)
    holes, notes = Boreholes.of(wells, units=named.unit_numbers(wells, names)), []
    if picks is not None:
        holes = named.with_picks(holes, picks, names)
    elif names:
        warn(notes := named.contradicting_logs(wells, names))
    if (holes.units != MISSING).any():
        chain = StrataChain(holes, PIECES)
        start = _settled(chain, state_through(chain, named.named_levels(holes, len(names))))
        return Stratigraphy(holes, tuple(names), start, tuple(notes))
    if len(wells) < FEWEST_WELLS:
        raise InputError(
            f"Units are found from at least {FEWEST_WELLS} wells, and there are fewer; name them in the logs with "
            "read_wells(stratum=), or give picks."
        )
    holes = with_cap(holes, cap := capping_facies(holes))
    start = _searched(holes, names, count, advance)
    found = Stratigraphy(holes, tuple(names) or _named_by_facies(start.units[:, :-1], holes.facies), start)
    if names or count:
        return found
    found = found if cap is None or found.cap is not None else _capped(found)
    # The search has kept what luck favoured in its own logs, so the column is judged on fresh picks.
    start = (found.reread(0) if len(holes) <= _SEARCHED_WELLS else found).start
    return _without_lenses(Stratigraphy(holes, _named_by_facies(start.units[:, :-1], holes.facies), start))


def supported_by(wells: Wells, advance: Callable[[], object], *, strict: bool) -> Stratigraphy | None:
    """The units that the facies show, if they are more than noise; if `strict`, more than a field's long beds."""
    strata = found_in(wells, advance)
    if len(strata.units) == 1:
        return None
    support = Support(strata)
    shared = strata.cap is not None or support.is_shared()
    return strata if shared and (support.unlike_long_beds() or not strict) else None


def _capped(strata: Stratigraphy) -> Stratigraphy:
    """With a unit for the facies that lies only on top, however few logs there are to pay for it."""
    holes, chain = strata.holes, StrataChain(strata.holes, PIECES)
    levels = np.column_stack([named.named_levels(holes, 2), strata.start.levels])
    start = state_through(chain, levels)
    start.units[0, :-1] = 0.01 * start.units[0, :-1] + 0.99 * (np.arange(len(holes.facies)) == capping_facies(holes))
    start = chain.run(start, _SETTLING, units=False).last
    return Stratigraphy(holes, _named_by_facies(start.units[:, :-1], holes.facies), start)


def _without_lenses(strata: Stratigraphy) -> Stratigraphy:
    """A lens, a twin, or a unit that the other logs cannot place, joins its neighbours and is left to the trend."""
    holes, capped = strata.holes, strata.cap is not None
    search = Search(StrataChain(holes, PIECES))
    while len(strata.units) > 1:
        support = Support(strata)
        if (lens := support.lens()) is not None:
            start = search.joined(strata.start, lens - 1, 3)
        elif (twin := support.twin()) is not None:
            start = search.joined(strata.start, twin - 1, 2)
        elif (unplaced := support.unplaced(first=int(capped))) is not None:
            start = search.without(strata.start, unplaced, keep_top=capped)
        else:
            break
        strata = Stratigraphy(holes, _named_by_facies(start.units[:, :-1], holes.facies), start)
    return strata


def _searched(holes: Boreholes, names: Sequence[str], count: int | None, advance: Callable[[], object]) -> State:
    some = holes.select(np.sort(scattered_order(len(holes))[:_SEARCHED_WELLS]))
    chain = StrataChain(some, _SEARCHED_PIECES)
    search, labels = Search(chain, advance), [str(label) for label in holes.facies]
    if names and set(names) <= set(labels):
        found = search.settled(search.by_facies([labels.index(name) for name in names])).state
    else:
        found = search.best(count or len(names) or None).state
    if len(some) < len(holes):
        found = Picked.of(chain, [found]).state_at(holes, found.units)
    return _settled(StrataChain(holes, PIECES), found)


def _settled(chain: StrataChain, start: State) -> State:
    return chain.run(start, _SETTLING, following=True).last


def _named_by_facies(proportions: Floats, facies: Sequence[Label]) -> tuple[str, ...]:
    names = []
    for shares in proportions:
        first, *others = np.argsort(-shares, kind="stable")[:2]
        names.append(" and ".join(str(facies[k]) for k in [first, *(k for k in others if shares[k] >= _SECOND_FACIES)]))
    numbered = [f"{name} ({at + 1})" if names.count(name) > 1 else name for at, name in enumerate(names)]
    distinct = len(set(numbered)) == len(names)
    return tuple(numbered if distinct else (f"{name} ({at + 1})" for at, name in enumerate(names)))
