"""What all methods check alike: the options of a fit, and the proportions of their chains."""

import warnings

import numpy as np
import pytest

import lithomarkov as lm
from small_site import CHAIN, FACIES, IMAGE, WELLS

FROM_CHAINS = [lm.MarkovField, lm.CoupledChain, lm.MarkovAnnealing]
FITS = [
    *((kind, WELLS) for kind in FROM_CHAINS),
    *((kind, IMAGE) for kind in (lm.CoupledChain, lm.MarkovMesh, lm.PatternAnnealing)),
]


@pytest.mark.parametrize(("kind", "source"), FITS)
def test_a_mistyped_option_is_named(kind, source):
    with pytest.raises(lm.InputError, match=rf"{kind.__name__}.fit has no option 'sweps'; it has '"):
        kind.fit(source, sweps=3)


@pytest.mark.parametrize("kind", FROM_CHAINS)
def test_a_fit_to_wells_takes_notes_but_no_chain(kind):
    assert "Mine." in kind.fit(WELLS, notes=["Mine."]).notes
    with pytest.raises(lm.InputError, match="no option 'z'"):
        kind.fit(WELLS, z=CHAIN)


def off_by(gap):
    return lm.ContinuousChain.from_lengths(CHAIN.proportions + np.array([gap, -gap, 0]), [8, 6, 7], facies=FACIES)


@pytest.mark.parametrize("gap", [1e-5, 0.003, 0.01])
@pytest.mark.parametrize("kind", FROM_CHAINS)
def test_no_adjustment_of_proportions_is_silent(kind, gap, tmp_path):
    with pytest.warns(lm.InputWarning, match="the x chain was adjusted"):
        model = kind(x=off_by(gap), z=CHAIN)
    (note,) = model.notes
    own, wanted = (word for word in note.split() if word.startswith("0."))
    assert own != wanted
    model.save(tmp_path / "model.json")
    with warnings.catch_warnings(action="error", category=lm.InputWarning):
        assert lm.load(tmp_path / "model.json").notes == [note]


@pytest.mark.parametrize("kind", FROM_CHAINS)
def test_chains_that_agree_leave_no_note(kind):
    assert not kind(x=off_by(0), z=CHAIN).notes


def test_the_papers_coupled_chain_adjusts_nothing():
    assert not lm.CoupledChain(x=off_by(0.1), z=CHAIN, calibrate=False).notes
