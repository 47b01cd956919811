"""No argument makes a function of `_engine` panic, abort or go on after Ctrl-C.

The calls of some ordinary work are recorded, and then played again with one argument spoilt. Calls that share an
engine object are played together, since what a constructor lets through may do its harm later.
"""

import inspect
from dataclasses import dataclass
from types import ModuleType

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import lithomarkov as lm
from capped import needs_linux, run_capped
from lithomarkov import _engine
from oddities import spoil
from promised import model_file
from small_site import CHAIN, IMAGE, MAKERS, WELLS

PARTS = {name: part for name, part in vars(_engine).items() if isinstance(part, ModuleType)}
CLASSES = {member for part in PARTS.values() for member in vars(part).values() if isinstance(member, type)}
# PyO3 itself refuses a number out of range and a tuple of the wrong length; the system may refuse threads.
REFUSALS = lm.InputError, MemoryError, OverflowError, ValueError, TypeError, OSError


def entry_points():
    """(name, owner, attribute) of each function, constructor and method."""
    for prefix, part in PARTS.items():
        for name, member in vars(part).items():
            if isinstance(member, type):
                methods = [key for key, value in vars(member).items() if key[0] != "_" and callable(value)]
                yield from ((f"{prefix}.{name}.{method}", member, method) for method in methods)
            if inspect.isbuiltin(member) or (isinstance(member, type) and "__new__" in vars(member)):
                yield f"{prefix}.{name}", part, name


def ordinary_work():
    masked = lm.Grid(nx=7, ny=6, nz=5, active=np.tri(6, 7, 2) > 0)
    models = {name: make() for name, make in MAKERS.items()}
    for model in models.values():
        model.simulate(masked, WELLS, rng=0, threads=1)
    CHAIN.at(1).sample(20, n=2, rng=0)
    lm.chains.SecondOrderChain.fit(WELLS).sample(20, rng=0)
    for source in (WELLS, IMAGE):
        lm.chains.measure_transiogram(source, "x", lags=3)
    lm.PatternAnnealing.fit(IMAGE, paper=True).simulate(lm.Grid(nx=5, ny=5), rng=0)
    trend = lm.Trend.from_curve([0, 5], [[0.6, 0.2, 0.2], [0.2, 0.2, 0.6]], facies=CHAIN.facies)
    lm.MarkovField(z=CHAIN, lateral_lengths=4, azimuth=30, trend=trend).simulate(masked, WELLS, rng=0)
    models["MarkovField.fit"].predict(WELLS, [1.0, 2.0], [2.0, 2.0], [3.0, 4.0])
    layered = lm.MarkovField.fit(WELLS, strata=lm.Strata.fit(WELLS, units=2))
    layered.simulate(masked, rng=0)
    layered.predict(None, 1, 2, 3)
    smoothed = lm.load(model_file("MarkovField.fit"))
    smoothed.simulate(masked, rng=0)
    smoothed.predict(None, 1, 2, 3)
    models["MarkovMesh.fit"].log_likelihood(IMAGE)
    for measure in (lm.measures.proportions, lm.measures.run_lengths, lm.measures.connectivity):
        measure(IMAGE)
    lm.measures.pattern_divergence(IMAGE, IMAGE)


def work_of_the_oracle_tests(latest):
    """`latest` has the arguments of each function's last call, by position or by name."""
    field = latest["field.Field.draw"][0]
    field.probabilities()
    field.quench(field.draw(0, 1) % 3, 1, 0)
    _engine.field.transitions(CHAIN.proportions.copy(), np.array([CHAIN.rates] * 3), [1.0, 2.0, 0.5])
    _engine.succession.point_pairs(np.arange(18.0).reshape(6, 3), np.eye(6, 2), [45, 60, 9, 30, 60, 9], 5.0, 2.5, 3)
    annealing = latest["anneal.Transitions.anneal"]
    annealing[0].replay(annealing[1], [[1, 8], [9, 2]])
    annealing = latest["anneal.Patterns.anneal"]
    annealing[0].replay(annealing[1], [(1, 0), (9, 2)])


@dataclass
class Call:
    name: str
    function: object
    arguments: dict
    result: object


@pytest.fixture(scope="module")
def stories():
    """A few calls of each function, each at the end of a list of the calls that made its engine objects."""
    calls = []

    def recording(name, function):
        def record(*positional, **named):
            arguments = dict(enumerate(positional)) | named
            copies = {key: value.copy() if type(value) is np.ndarray else value for key, value in arguments.items()}
            calls.append(Call(name, function, copies, result := function(*positional, **named)))
            return result

        return record

    with pytest.MonkeyPatch.context() as patch:
        for name, owner, attribute in list(entry_points()):
            patch.setattr(owner, attribute, recording(name, getattr(owner, attribute)))
        ordinary_work()
        work_of_the_oracle_tests({call.name: call.arguments for call in calls})
    return _as_stories(calls)


def _as_stories(calls):
    stories, behind = {}, {}
    for call in calls:
        objects = [value for value in call.arguments.values() if type(value) in CLASSES]
        story = [*{id(step): step for value in objects for step in behind[id(value)]}.values(), call]
        # A method that returns nothing has changed its object.
        behind[id(objects[0] if call.result is None else call.result)] = story
        stories.setdefault(call.name, []).append(story)
    return [story for found in stories.values() for story in found[:: len(found) // 3 + 1]]


def play(story, spoilt=None, replaced=None):
    objects = {}
    for call in story:
        arguments = {key: objects.get(id(value), value) for key, value in call.arguments.items()}
        arguments |= replaced if call is spoilt else {}
        positional = [arguments.pop(key) for key in list(arguments) if isinstance(key, int)]
        result = call.function(*positional, **arguments)
        if type(result) in CLASSES:
            objects[id(call.result)] = result


def test_the_work_reaches_every_function(stories):
    missed = {name for name, *_ in entry_points()} - {call.name for story in stories for call in story}
    assert not missed, "call these in one of the two functions of work above"


@needs_linux
@pytest.mark.parametrize("part", PARTS)
def test_spoilt_arguments_give_a_result_or_a_refusal(stories, part):
    places = {}
    for story in stories:
        for call in story:
            for key, value in call.arguments.items():
                if call.name.startswith(f"{part}.") and value is not None and type(value) not in CLASSES:
                    places.setdefault((call.name, key), []).append((story, call))

    def check(child):
        for story in {id(story): story for found in places.values() for story, _ in found}.values():
            with child.doing(f"{story[0].name}, unspoilt"):
                play(story)

        @settings(max_examples=settings().max_examples * len(places) // 6 + 1)
        @given(st.data())
        def one(data):
            name, key = data.draw(st.sampled_from(list(places)))
            story, call = places[name, key][data.draw(st.integers(0, len(places[name, key]) - 1))]
            value, words = spoil(data.draw, call.arguments[key])
            with child.doing(f"{name}, argument {key} {words}", allowed=REFUSALS, patience=0.05):
                play(story, call, {key: value})

        one()

    run_capped(check)
