"""How well the method predicts wells that it has not seen."""

from .study import Study
from .verdict import Finding

_QUESTION = "Did it predict held-out wells?"


def predicted(study: Study) -> Finding:
    return Finding(_QUESTION, "Not tested", "No wells were held out.")
