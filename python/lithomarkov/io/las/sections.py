"""The sections of a LAS file, and which belong together."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

SURVEY_TITLE = re.compile("inclin|deviat|survey", re.IGNORECASE)
# The sections that every version has, by their titles.
_KINDS = {
    "V": r"v[^_]*|version_.*",
    "W": r"w[^_]*|well_info.*",
    "C": r"c[^_]*|curve_info.*|log_definition.*",
    "P": r"p[^_]*|parameter_info.*|log_parameter.*",
    "A": r"a[^_]*|ascii_.*|log_data.*|log",
}
_TITLE = re.compile(r"(?m)^[ \t]*~[ \t]*(\w*)(\[\d+\])?(?:[^|\n]*\|[ \t]*(\w+(?:\[\d+\])?))?.*\n?")


@dataclass(frozen=True)
class Section:
    title: str
    index: str  # Such as "[2]", where LAS 3.0 has several of a title.
    definition: str  # The title of the section that it names as defining its columns.
    line: int  # The number of the line after the title.
    text: str

    @property
    def kind(self) -> str | None:
        return next((kind for kind, title in _KINDS.items() if re.fullmatch(title, self.title.lower())), None)


@dataclass
class Well:
    header: dict[str, str] = field(default_factory=dict)  # The latest section of each kind.
    logs: list[tuple[dict[str, str], Section]] = field(default_factory=list)  # Each with the header as it then stood.
    # The other data of LAS 3.0, such as ~Lithology_Data: by title, their definition and the sections that share it.
    sets: dict[str, tuple[str, list[Section]]] = field(default_factory=dict)


def wells_of(text: str) -> Iterator[Well]:
    """Files may be joined."""
    well = Well()
    definitions: dict[str, Section] = {}
    for section in _sections(text):
        if (defined := _definition_of(section, definitions)) is not None and defined.kind is None:
            title = defined.title[: -len("_definition")] + defined.index
            well.sets.setdefault(title, (defined.text, []))[1].append(section)
            continue
        if section.title.lower().endswith("_definition"):
            definitions[(section.title + section.index).lower()] = section
        if section.kind in ("V", "W") and (well.logs or well.sets):
            yield well
            well = Well({kind: well.header[kind] for kind in "VC" if kind in well.header})
        if section.kind == "A":
            well.logs.append((well.header | ({"C": defined.text} if defined else {}), section))
        elif section.kind is not None:
            well.header[section.kind] = section.text
    if well.logs or well.sets:
        yield well


def _definition_of(section: Section, definitions: dict[str, Section]) -> Section | None:
    """The one that it names, or else that of its own title."""
    title = section.title.lower()
    own = title.removesuffix("_data") + "_definition"
    names = (section.definition.lower(), own + section.index, own)
    found = (definitions.get(name) for name in names if not title.endswith(("_definition", "_parameter")))
    return next(filter(None, found), None)


def _sections(text: str) -> Iterator[Section]:
    titles, line, position = list(_TITLE.finditer(text)), 1, 0
    for title, following in zip(titles, [*titles[1:], None], strict=True):
        line, position = line + text.count("\n", position, title.end()), title.end()
        body = text[position : following.start() if following else None]
        yield Section(title[1], title[2] or "", title[3] or "", line, body)
