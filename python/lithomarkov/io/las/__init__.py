"""LAS well logs. lasio reads the headers; the rows are read here, as lasio pours them into columns unchecked."""

from .log import is_las, parse_las

__all__ = ["is_las", "parse_las"]
