"""From descriptions and standard legends to classes. The texts are invented, and their classes model-labelled."""

import csv
from pathlib import Path

import pandas as pd
import pytest
from click.testing import CliRunner

import lithomarkov as lm
from lithomarkov.cli import main
from lithomarkov.wells.soils import LEGENDS, principal_soil
from well_samples import CASES, noted

DESCRIPTIONS = {
    "clay": """
        Firm brown slightly sandy gravelly CLAY. Gravel is angular of sandstone. Sand is fine.
        Stiff grey, with orange mottling and pockets of sand (<5mm), silty CLAY
        Stiff brown sandy CLAY (GLACIAL TILL) | Soft sandy CLAY (Possible Made Ground) | Grass over brown CLAY
        CLAY: medium plasticity, brown, with fine SAND lenses | FIRM BROWN SANDY CLAY WITH GRAVEL
        clay, sandy, some gravel | some sand, clay | clay sand | boulder clay | clay till | London Clay | brick red clay
        Lean CLAY with sand (CL) | CL | CL-ML | CH - fat, trace sand | brn sdy cly w/ grvl strks | CLAY & SAND
        sand 20%, clay 80% | clay, 30% sand, 10% gravel | saCl | clay till 5 m
        Soft becoming firm grey clay | Turf over brown clay | brown with grey veins, sandy clay | clay lenses of sand
        Klei, zwak zandig | sterkZandigeKleiMetGrind | Ton, schluffig | argile sableuse | arcillas y limos
        \uff23\uff2c\uff21\uff39 | Clay.""",
    "silt": """
        Soft clayey SILT with a little sand | ML | sandy silt (ML) | loess | L\u00f6\u00df | sterk zandige leem
        Schluff | grsaSi | non-plastic silt | silt becoming sand""",
    "sand": """
        Dense grey clayey SAND | LONDON CLAY: Dense green SAND | SAND and GRAVEL | s&g | fine to med. sand, trace clay
        Silty sand (SM) | SP-SM | moist, brown, loose (SW) | quicksand | sand lens | gry f sd w/ cly | siFSa
        Extremely weak, completely decomposed GRANITE. (Silty fine SAND with rock fragments) | No recovery (sand)
        Feinsand, schluffig | zwakGrindigZand | Sable argileux | arenas con gravas | Dense SAND. Clay from 3 m
        SAND TRACE CLAY | sand gravel | Loose grading to dense sand | clay trace, sand""",
    "gravel": """
        Dense sandy GRAVEL with clay lenses | limestone gravel | Gravel of sandstone | GW | pea gravel | SM GRAVEL
        Loose GRAVEL sized fragments of flint | clay-bound gravel | Mittelkies | gravillas y gravas | sdy gvl""",
    "cobbles": "COBBLES and BOULDERS | granite boulders | bldrs",
    "peat": "Spongy fibrous clayey PEAT | PT | Veen, mineraalarm | Torf",
    "rock": """
        Weak red SANDSTONE | Weak MUDSTONE recovered as clayey GRAVEL | Structureless CHALK composed of sandy SILT
        Highly weathered MUDSTONE (OXFORD CLAY) | sand stone | sandy shale | clay shale | gry ls | SS | bed rock
        Strong GRANITE, joints have clay fill | black basalt w/ clay seams | COAL | Kalkstein | arenisca""",
    "made ground": """
        MADE GROUND: sandy CLAY with brick | Made-ground (sand) | Loose gravelly SAND. (FILL) | sand fill | Tarmac
        FILL - clay | Reinforced CONCRETE | MADE GROUND: topsoil | Firm brown CLAY. MADE GROUND | Auff\u00fcllung
        Grey GRAVEL (sub-base)""",
    "topsoil": "TOPSOIL: brown sandy CLAY | Turf over top soil | Brown sandy SILT (TOPSOIL) | black soil",
    "loam": "sandy loam | clay loam",
    "till": "Glacial till | grey diamicton",
    "marl": "red marl",
    None: """
        sandy | brown, stiff, silty | No recovery | VOID | water | as above | Alluvium | brick fragments | 17 | ?
        with some gravel | trace of sand | hardpan | Sandhurst | claymore | Assumed zone of core loss
        mud loss | lost drilling mud | grey tone""",
}
CODES = {
    "ags": {"101": "topsoil", "102": "made ground", "220": "clay", "303": "silt", "430": "sand", "504": "gravel"}
    | {"601": "peat", "730": "cobbles", "805": "rock", "999": None, "20": None, "CLAYZS": "clay", "GRAVS": "gravel"}
    | {"SANDSTONE": "rock", "FILL": "made ground", "SS": None},
    "uscs": {"GC": "gravel", "sp-sm": "sand", "MH": "silt", "CL/SC": "clay", "OH": "clay", "OL": "silt", "Pt": "peat"}
    | {"Bedrock": "rock", "XX": None, "201": None},
    "nen5104": {"Kz1": "clay", "Zs1g2h1": "sand", "Vm": "peat", "Lz3": "silt", "Gz4": "gravel", "Z": "sand", "GM": None}
    | {"NBE": None, "PU": "made ground", "ZNS": "rock", "Grind": "gravel", "Leem": "silt", "Kalksteen": "rock"},
}


@pytest.mark.parametrize("soil", DESCRIPTIONS)
def test_the_principal_soil(soil):
    texts = [text.strip() for line in DESCRIPTIONS[soil].strip().splitlines() for text in line.split("|")]
    found = {text: (finding := principal_soil(text)) and finding.soil for text in texts}
    assert found == dict.fromkeys(texts, soil)


@pytest.mark.parametrize("legend", CODES)
def test_standard_legends(legend):
    assert {code: (found := LEGENDS[legend](code)) and found.soil for code in CODES[legend]} == CODES[legend]


def logs(*texts, column="description"):
    depths = range(len(texts))
    return pd.DataFrame({"x": 0, "y": 0, "from": depths, "to": [depth + 1 for depth in depths], column: texts})


@pytest.mark.parametrize("named", [{}, {"facies": "description"}])
def test_descriptions(named):
    wells = lm.read_wells(CASES / "descriptions.csv", groups="descriptions", **named)
    assert wells.intervals.facies.tolist() == wells.facies == ["clay", "sand", "gravel", "rock"]
    assert wells.select("A").classes.iloc[0].tolist() == ["Dense grey clayey SAND", "sand", 3, "principal soil"]


def test_what_cannot_be_placed_is_reported_and_unlogged():
    wells = lm.read_wells(logs("clay", "brown, wet", "sand and gravel", "clay"), groups="descriptions")
    assert wells.intervals.top.tolist() == [0, -2, -3]
    assert wells.classes.iloc[0].tolist() == ["brown, wet", None, 1, ""]
    assert noted(wells, "25.0% of the length could not be placed, and counts as unlogged: 'brown, wet'")
    assert noted(wells, "went to the first: 'sand and gravel'")


def test_the_table_is_corrected_and_given_back():
    table = logs("clay", "brown, wet", "sand").assign(lithology="other")
    classes = lm.read_wells(table, groups="descriptions").classes.set_index("text")
    classes.loc[["brown, wet", "sand"], "class"] = ["Clay", None]
    assert lm.read_wells(table, groups=classes).intervals.facies.str.lower().tolist() == ["clay", "clay"]


def test_rules_apply_in_order():
    rules = [{"aquifer": "*water*"}, "descriptions", {"fines": ["clay", "silt"], "aquifer": "gravel"}]
    wells = lm.read_wells(logs("water-bearing sand", "silty clay", "silt", "gravel", "sand"), groups=rules)
    assert wells.intervals.facies.tolist() == ["aquifer", "fines", "fines", "aquifer", "sand"]


def test_the_command_writes_a_table_that_gives_the_same_wells():
    texts = ["=1+1 CLAY", "# 2 sand", 'gravel, 6" cobbles\nand more', "-", "L\u00f6ss", "+ sand", "'=x peat"]
    logs(*texts).to_csv("logs.csv", index=False)
    outcome = CliRunner().invoke(main, ["classify", "logs.csv", "-o", "classes.csv"])
    assert outcome.exit_code == 0 and "Not placed: 14.3% of the length" in outcome.stdout
    with Path("classes.csv").open(encoding="utf-8-sig", newline="") as file:
        assert not any(cell.startswith(tuple("=+-@")) for row in csv.reader(file) for cell in row)
    first, second = (lm.read_wells("logs.csv", groups=groups) for groups in ("descriptions", "classes.csv"))
    assert second.intervals.equals(first.intervals) and second.facies == first.facies and len(first.intervals) == 6
    again = CliRunner().invoke(main, ["classify", "logs.csv", "--group", "classes.csv", "-o", "classes.csv"])
    assert again.exit_code == 2 and "also an input" in again.stderr


@pytest.mark.parametrize(
    ("labels", "advice"),
    [
        ([101, 102, 201, 203, 220, 301, 401, 404, 504], "--group ags"),
        (["GW", "GP", "SW", "SP", "SM", "ML", "CL", "CH", "Fill"], "--group uscs"),
        (["Ks1", "Ks2", "Kz1", "Zs1", "Zs2", "Zk", "Vm", "Vk1", "Lz1"], "--group nen5104"),
        ([f"{kind} {soil}" for kind in ("red", "soft", "wet") for soil in ("clay", "silt", "sand")], "--group descr"),
        (list("abcdefghi"), "--group 'clay="),
    ],
)
def test_commands_say_how_to_group_before_they_fit(labels, advice, monkeypatch):
    def fit(*_, **__):
        raise lm.InputError("The fit began.")

    monkeypatch.setattr("lithomarkov.cli._fitting.Fitting.fitted", fit)
    logs(*labels, column="lithology").to_csv("logs.csv", index=False)
    assert advice in CliRunner().invoke(main, ["fit", "logs.csv"]).stderr.partition("The fit began")[0]


@pytest.mark.parametrize(
    ("groups", "message"),
    [
        (None, "groups='descriptions'.* the text of 'description'"),
        ("nen", "give 'descriptions', 'ags', 'uscs', 'nen5104', a table"),
        ("absent.csv", "no such file"),
        (pd.DataFrame({"a": ["x"], "b": ["y"]}), "text and class"),
        (pd.DataFrame({"text": ["wet", "Wet"], "class": ["clay", "sand"]}), "give each text one class"),
        (pd.DataFrame({"text": [""], "class": ["clay"]}), "gives no text a class"),
        ("descriptions", "No label matches `groups`; set `facies`"),
    ],
)
def test_bad_groups(groups, message):
    with pytest.raises(lm.InputError, match=message):
        lm.read_wells(logs("wet", "dry"), groups=groups)


@pytest.mark.parametrize(("name", "least"), [("london.ags", 0.93), ("kai_tak.ags", 0.95)])
def test_descriptions_agree_with_the_loggers_codes(shared, name, least):
    described, coded = (
        lm.read_wells(shared / "data/wells" / name, groups=by).intervals for by in ("descriptions", "ags")
    )
    both = coded.merge(described, "left", ["well", "top", "base"])
    length = both.top - both.base
    assert length[both.facies_x == both.facies_y].sum() > least * length.sum()
