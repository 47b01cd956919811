"""`lithomarkov fit`."""

import inspect
from typing import Any

import click
from threadpoolctl import threadpool_limits

from .._files import check_target
from .._resources import cores
from ..errors import InputError, warn
from ._fitting import Fitting, fitting_options
from ._models import learns_from_image, model_class
from ._output import say
from ._sources import refuse_overwriting
from ._wells import well_options


@click.command("fit")
@click.argument("sources", metavar="SOURCE...", nargs=-1, required=True)
@click.option("-o", "--out", metavar="FILE.json", help="Where to save the model. Without it, it is only printed.")
@click.option(
    "--threads", type=click.IntRange(1), metavar="N", help="The most that the fit may use; by default all cores."
)
@fitting_options
@well_options
def command(
    sources: tuple[str, ...], out: str | None, threads: int | None, fitting: Fitting, reading: dict[str, Any]
) -> None:
    """Fit a model to wells or a training image, and save it for `simulate --model`.

    \b
      lithomarkov fit wells.csv -o model.json
      lithomarkov fit channels.sgems --method mesh -o model.json
    """
    method = fitting.method_for(sources[0])
    if out is not None:
        check_target(out)
        refuse_overwriting([out], sources)
    if learns_from_image(method) and len(sources) > 1:
        raise InputError(f"The method {method} fits one training image, and {len(sources)} files are given; give one.")
    source = fitting.image(sources[0]) if learns_from_image(method) else fitting.wells(sources, reading)
    fitting.note_unused(reading, image=learns_from_image(method), wells=not learns_from_image(method))
    if threads and "threads" not in inspect.signature(model_class(method).fit).parameters:
        warn([f"--threads only limits the linear algebra: the rest of a fit by the method {method} takes one thread."])
    with threadpool_limits(threads and min(threads, cores())):
        model = fitting.model(method, source, threads)
    if out is None:
        say("The model is not saved; add -o model.json to keep it.")
    else:
        model.save(out)
        say(f"Saved the model as {out}")
