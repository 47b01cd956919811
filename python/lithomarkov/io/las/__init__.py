"""LAS well logs. lasio reads the headers; the rows are read here, as lasio pours them into columns unchecked."""

from .log import is_las, parse_las
from .sections import SURVEY_TITLE

__all__ = ["SURVEY_TITLE", "is_las", "parse_las"]
