"""`lithomarkov demo`."""

import shlex
from pathlib import Path

import click

from .. import io, plot
from .._files import protecting_inputs, replacing, writing
from ..ensembles.result import as_result
from ..ensembles.summary import summarize
from ._output import say
from ._synthetic import WIDTH, synthetic_image, synthetic_logs


@click.command("demo")
@click.option(
    "-o", "--out", "folder", type=click.Path(path_type=Path), default="demo", show_default=True, metavar="FOLDER"
)
@click.option("--inputs-only", is_flag=True, help="Write the wells and the training image, and stop.")
def command(folder: Path, inputs_only: bool) -> None:
    """Run the main job on a synthetic site.

    It leaves in a folder the site's wells, a training image, the fitted model, an ensemble, a picture and the report.
    """
    with writing(folder):
        folder.mkdir(parents=True, exist_ok=True)
    # So that no name is taken for a flag by the commands below.
    folder = folder.absolute() if str(folder).startswith("-") else folder
    logs, image = folder / "synthetic_wells.csv", folder / "synthetic_image.gslib"
    with replacing(logs) as scratch:
        synthetic_logs().to_csv(scratch, index=False)
    io.write(as_result(synthetic_image()), image)
    say(f"Wrote {logs}, the logs of a synthetic, layered river valley\nWrote {image}, a synthetic map of channels")
    if inputs_only:
        return
    model, ensemble, picture, report = (
        folder / name for name in ("model.json", "ensemble.nc", "sections.png", "report.html")
    )
    _run("fit", logs, "-o", model)
    _run(
        *("simulate", logs, "--model", model, "-o", ensemble, "-n", 12, "--seed", 1),
        *("--cell", 12, 20, 0.3, "--restart", "--report", report),
    )
    _draw(logs, ensemble, picture)
    say(f"Wrote {picture}\n\nOpen the report: {report.resolve()}")


def _run(*words: object) -> None:
    """Run a command as a user would have typed it."""
    from . import fit, simulate

    context = click.get_current_context()
    name, *arguments = context.meta["arguments"] = [str(word) for word in words]
    say(f"\n$ {shlex.join(['lithomarkov', name, *arguments])}")
    inner = {"fit": fit, "simulate": simulate}[name].command
    with inner.make_context(name, arguments, context) as parsed, protecting_inputs():
        inner.invoke(parsed)


def _draw(logs: Path, ensemble: Path, picture: Path) -> None:
    from matplotlib.figure import Figure

    wells, result = io.read_wells(logs), io.read(ensemble)
    figure = Figure(figsize=(10, 8), layout="constrained")
    *sections, last = figure.subplots(3, sharex=True)
    for index, ax in enumerate(sections):
        plot.section(result, y=WIDTH / 2, realization=index, wells=wells, ax=ax)
        ax.set(title=f"Realization {index}", xlabel="")
    plot.probability(summarize(result), "sand", y=WIDTH / 2, wells=wells, ax=last)
    last.set(title=f"All {result.sizes['realization']} realizations")
    figure.suptitle("A synthetic river valley, along its middle line")
    with replacing(picture) as scratch:
        figure.savefig(scratch, dpi=120)
