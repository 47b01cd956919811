"""Printing for people."""

import re

import click

_CONTROLS = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff]")


def printable(text: object) -> str:
    """Names from a user's files stay text: they cannot move the cursor or recolour the terminal."""
    return _CONTROLS.sub(lambda found: ascii(found[0])[1:-1], str(text))


def say(text: object = "", *, err: bool = False) -> None:
    click.echo(printable(text), err=err)
