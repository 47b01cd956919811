"""Putting the report together."""

import base64
import hashlib
import re
from functools import cache
from importlib import resources
from typing import Any

import jinja2
import numpy as np
from numpy.typing import ArrayLike

from .._files import PathLike, as_path, check_target, replacing
from .._version import __version__
from ..errors import InputError
from ..labels import ByFacies
from ..measures import Validation
from ..measures.ensemble import Ensemble, Image, ratio
from ..models import Model
from ..plot.colours import Colours, facies_colours
from ..wells import Wells
from . import figures, likeness, verdict, wording
from .fidelity import LENGTH_LIMITS, MINOR, SHARE_LIMITS, checks
from .logs import LogSummary, disagreeing_logs
from .maps import chief_maps
from .skill import RULES, held_out, held_out_areas
from .study import Study, spread
from .viewer import pack

_CONTROLS = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff]")


def write_report(
    result: Image,
    path: PathLike,
    *,
    wells: Wells | None = None,
    model: Model | None = None,
    image: Image | None = None,
    data: Wells | ArrayLike | None = None,
    validation: Validation | bool = True,
    permeability: ByFacies | None = None,
    title: str | None = None,
    length_unit: str | None = None,
    colours: Colours = None,
) -> None:
    """Write one HTML file that judges and shows an ensemble, and needs no network.

    The ensemble is checked against whichever of the `wells`, the `model` and the training `image` are given. `data`
    is what it was to honour, if that is not `wells`, or false for nothing. `validation` is true to score the model on
    held-out wells and areas, or what `cross_validate` returned. With a `permeability` for each facies, flow is solved
    too. `length_unit`, such as "m", only labels the numbers.
    """
    check_report_path(path)
    for name, value, kind, maker in (("wells", wells, Wells, "read_wells"), ("model", model, Model, "fit or load")):
        if value is not None and not isinstance(value, kind):
            raise InputError(f"{name} is a {type(value).__name__}; give what {maker} returned.")
    if not isinstance(validation, Validation | bool):
        raise InputError(f"validation is {validation!r:.60}; give True, False, or what cross_validate returned.")
    ensemble = Ensemble(result)
    ensemble.placed_grid()  # The page states where the cells lie.
    study = Study(
        ensemble=ensemble,
        wells=wells,
        model=model,
        image=None if image is None else Ensemble(image),
        data=None if data is False else wells if data is None else data,
        permeability=permeability,
        palette=facies_colours(ensemble.facies, colours),
        unit="" if length_unit is None else str(length_unit),
    )
    text = _render(_content(study, validation) | {"title": "Facies model" if title is None else str(title)})
    with replacing(path) as scratch:
        scratch.write_text(text, "utf-8", newline="\n")


def check_report_path(path: PathLike) -> None:
    if as_path(path).suffix.lower() not in (".html", ".htm"):
        raise InputError(f"Cannot write the report to {path}: a browser opens a name that ends in .html. Give one.")
    check_target(path)


def _content(study: Study, validation: Validation | bool) -> dict[str, Any]:
    logs = None if study.wells is None else LogSummary.of(study.wells, study)
    flow, compared = study.flow, checks(study)
    skill = held_out(study, validation)
    scored = skill.validation.facies if skill.validation else study.ensemble.facies
    areas = held_out_areas(study, skill.validation or validation)
    findings = [verdict.honoured(study), verdict.reproduced(study, compared), skill.finding]
    if study.wells is not None:
        findings[2:] = likeness.order_kept(study), likeness.continuous(study), skill.finding, areas.finding
    return {
        "study": study,
        "grid": study.ensemble.grid,
        "attrs": study.ensemble.result.attrs,
        "method": study.ensemble.result.attrs.get("method"),
        "drawn": int(study.ensemble.codes["realization"].max()) + 1,
        "in_unit": f" ({study.unit})" if study.unit else "",
        "limits": {"share": SHARE_LIMITS, "length": LENGTH_LIMITS, "minor": MINOR},
        "validation": skill.validation,
        "areas": areas.validation,
        "rules": RULES,
        "caution": likeness.unrelated_wells(study),
        "units": study.units,
        "maps": chief_maps(study),
        "odd_logs": disagreeing_logs(study),
        "held_out_facies": list(facies_colours(scored, study.palette).items()),
        "facies": list(study.palette.items()),
        "logs": logs,
        "flow": flow,
        "checks": compared,
        "findings": findings,
        "headline": verdict.headline(findings),
        "notes": verdict.notes(study),
        "viewer": pack(study, logs),
    }


@cache
def _templates() -> jinja2.Environment:
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters |= {name: getattr(wording, name) for name in ("number", "percent", "counted")}
    templates.globals |= {"np": np, "figures": figures, "spread": spread, "ratio": ratio}
    return templates


def _render(content: dict[str, Any]) -> str:
    folder = resources.files(__package__) / "templates"
    script = "".join((folder / name).read_text("utf-8") for name in ("panel.js", "viewer.js"))
    # The page's policy lets this one script run, and nothing be fetched.
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    with figures.styled():
        text = _templates().get_template("page.html").render(content, script=script, digest=digest, version=__version__)
    return _CONTROLS.sub(lambda found: ascii(found[0])[1:-1], text)
