"""Any bytes give a result or an `InputError`, and a small file cannot take much memory."""

import contextlib
import gzip
import inspect
import io
import itertools
import json
import os
import random
import struct
import subprocess
import sys
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import lithomarkov as lm
from well_samples import AGS3, AGS4, BRO, CASES, CSV, GSLIB, LAS3, collars_and_logs, frame, las, ods, workbook, xls

ROUNDS = int(os.environ.get("FUZZ_ROUNDS", "12"))
TOKENS = [
    *(bytes([byte]) for byte in b'\0\n\r\t ",;#-.0159\xff'),
    *b"nan inf 1e19 1e999 -999.25 99999999999999999999 top depth z x well dip thickness null [ { \xc2\xb2".split(),
    b"",
]


def mutated(content, rng):
    for _ in range(rng.choice([1, 1, 2, 4])):
        separator = rng.choice([b"\n", b",", b",", b" ", None])
        parts = content.split(separator) if separator else [bytes([byte]) for byte in content]
        if not parts:
            break
        at, other = rng.randrange(len(parts)), rng.choice(parts)
        token = rng.choice(TOKENS)
        parts[at : at + 1] = rng.choice([[], [token], [token], [other], [parts[at], other], [parts[at] + token]])
        content = (separator or b"").join(parts[: at + 1] if rng.random() < 0.05 else parts)
    return content


def fuzz(path, content, read):
    rng = random.Random(str(path))
    for _ in range(ROUNDS):
        changed = mutated(content, rng)
        Path(path).write_bytes(changed)
        try:
            with contextlib.suppress(lm.InputError):
                read()
        except Exception as error:
            raise AssertionError(f"{error!r} for {changed!r}") from error


SURVEY = b"well,depth,azimuth,dip\n007,0,90,-60\n007,9,100,-50\nB 2,0,0,-90\n"
LOGS = {
    "a.csv": CSV,
    "bases.csv": frame().drop(columns="top").rename(columns={"base": "depth"}).to_csv(sep=";"),
    "tops.csv": frame().drop(columns="base").assign(z=lambda table: table.ground - table.top).to_csv(),
    "a4.ags": AGS4,
    "a3.ags": AGS3,
    "a.dat": GSLIB,
    "a.las": las(),
    "a3.las": LAS3,
    "a.gef": (CASES / "borehole.gef").read_text(),
    "a.xml": BRO,
}


@pytest.mark.parametrize("name", LOGS)
def test_damaged_logs(name):
    fuzz(name, LOGS[name].encode(), lambda: repr(lm.read_wells(name)))


def test_damaged_tables_beside_the_logs(marked):
    collars, logs = collars_and_logs()
    fuzz("collars.csv", collars.to_csv(index=False).encode(), lambda: lm.read_wells(logs, collars="collars.csv"))
    fuzz("survey.csv", SURVEY, lambda: lm.read_wells(frame(), surveys="survey.csv"))
    result = marked.made([1, 2, 3])
    fuzz("rocks.csv", b"facies,k,n\n1,1,0.1\n2,2,0.2\n3,3,0.3\n", lambda: lm.with_properties(result, "rocks.csv"))


def test_damaged_binary_tables():
    fuzz("a.xlsx", workbook(logs=frame()), lambda: lm.read_wells("a.xlsx"))
    fuzz("a.xls", xls(logs=frame()), lambda: lm.read_wells("a.xls"))
    fuzz("a.parquet", frame().to_parquet(), lambda: lm.read_wells("a.parquet"))


@pytest.mark.parametrize("name", ["a.gslib", "a.asc", "a.bgr", "a.npy", "a.npy.json", "a.asc.json"])
def test_damaged_grids(marked, name):
    grid = name.removesuffix(".json")
    lm.write(marked.one.isel(z=[3], y=[1]), grid)
    fuzz(name, Path(name).read_bytes(), lambda: lm.read(grid))


def with_sheet(pieces):
    """A workbook whose sheet is these pieces of XML."""
    content = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(workbook(logs=frame()))) as old,
        zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as new,
    ):
        for name in old.namelist():
            with new.open(name, "w") as member:
                member.writelines(pieces if name.endswith("sheet1.xml") else [old.read(name)])
    return content.getvalue()


def claiming(content, size):
    """The directory of a zip file says what a member unpacks to, 22 bytes before its name."""
    at = content.rindex(b"xl/worksheets/sheet1.xml") - 22
    return content[:at] + struct.pack("<I", size) + content[at + 4 :]


def oversized_files():
    start = b'<worksheet xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"><sheetData>'
    end = b"</sheetData></worksheet>"
    dense = with_sheet([start, b"<row>", b"<c/>" * 3_000_000, b"</row>", end])
    far_right = (b'<row r="%d"><c r="XFD%d"><v>1</v></c></row>' % (row, row) for row in range(1, 5000))
    entities = b"".join(b'<!ENTITY e%d "%s">' % (level + 1, b"&e%d;" % level * 10) for level in range(10))
    doctype = b'<!DOCTYPE w [<!ENTITY e0 "text">' + entities + b"]>"
    vast = b"".join(
        struct.pack(f"<{len(one) + 2}i", 4 * len(one), *one, 4 * len(one)) for one in ([3], [10**5] * 3, [1])
    )
    block = '<t:table-row t:number-rows-repeated="{}"><t:table-cell t:number-columns-repeated="{}"><x:p>a</x:p>'
    block += "</t:table-cell></t:table-row>"
    return {
        "block.ods": (ods(block.format(10**6, 16_000)), "limit of 50,000,000 cells|of memory"),
        "wide.ods": (ods(block.format(1, 10**12)), "16,384 columns"),
        "gigabytes.xlsx": (claiming(dense, 4 * 10**9), "limit of 512 MB"),
        "understated.xlsx": (claiming(dense, 1000), "not a readable workbook"),
        "dense.xlsx": (dense, "over 100 times"),
        "wide.xlsx": (with_sheet([start, *far_right, end]), "limit of 50,000,000 cells|of memory"),
        "long.xlsx": (with_sheet([start, b'<row r="9999999999"><c><v>1</v></c></row>', end]), "1,048,576 rows"),
        "entities.xlsx": (with_sheet([doctype, start, b"<row><c><v>&e10;</v></c></row>", end]), "not a readable"),
        "gigabytes.csv.gz": (gzip.compress(bytes(10**7)) * 500, "limit of 512 MB"),
        "padded.csv": (b"a," * 5000 + b"\n" + b"1,2\n" * 50_000, "limit of 50,000,000 cells"),
        "rows.parquet": (pd.DataFrame({"a": np.zeros(10**7, bool)}).to_parquet(), "of memory"),
        "vast.bgr": (vast, "1,000,000,000,000,000 cells"),
        "vast.asc": (b"3\n100000 100000 100000\n1\n", "1,000,000,000,000,000"),
        "nested.gslib": (b'1 1 1 {"lithomarkov":' + b"[" * 100_000 + b"}\n1 1 1 1\nfacies\n1\n", "legend is damaged"),
    }


UNDER_A_CAP = """
import json, pathlib, resource, sys
import openpyxl, pyarrow.parquet
from lithomarkov import InputError, read, read_wells

used = int(pathlib.Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + 300 * 10**6,) * 2)
messages = {}
for name in sys.argv[1:]:
    try:
        (read if name.endswith(("bgr", "asc", "gslib")) else read_wells)(name)
    except InputError as error:
        messages[name] = str(error)
print(json.dumps(messages))
"""


@pytest.mark.skipif(sys.platform != "linux", reason="the cap on memory is Linux's")
def test_oversized_files_are_refused_within_300_megabytes():
    files = oversized_files()
    for name, (content, _) in files.items():
        Path(name).write_bytes(content)
    with Path("sparse.csv").open("wb") as file:
        file.truncate(3 * 10**9)
    expected = {name: message for name, (_, message) in files.items()} | {"sparse.csv": "limit is 2 GB"}
    run = subprocess.run([sys.executable, "-c", UNDER_A_CAP, *expected], capture_output=True, text=True, timeout=300)
    assert run.returncode == 0, run.stderr
    messages = json.loads(run.stdout)
    for name, wanted in expected.items():
        assert any(part in messages[name] for part in wanted.split("|")), messages[name]


ODD = [
    None,
    "",
    "\0",
    -1,
    np.nan,
    10**400,
    True,
    [],
    [[1]],
    {},
    {"a": None},
    np.zeros((2, 2)),
    pd.DataFrame(),
    object(),
]


def result_or_refusal(function, *arguments, **options):
    try:
        with contextlib.suppress(lm.InputError):
            function(*arguments, **options)
    except Exception as error:
        return [f"{function.__name__}{arguments[1:]}{options}: {error!r}"[-300:]]
    return []


def test_odd_options_of_read_wells():
    rng, table = random.Random(0), frame()
    options = list(inspect.signature(lm.read_wells).parameters)[1:]
    cases = [{name: odd} for name in options for odd in ODD[1:]]
    crashes = [one for odd in ODD for one in result_or_refusal(lm.read_wells, odd)]
    for case in rng.sample(cases, min(2 * ROUNDS, len(cases))):
        crashes += result_or_refusal(lm.read_wells, table, **case)
    assert crashes == []


def test_odd_arguments_of_the_exports(marked):
    result, rocks = marked.one, {"k": [1, 2, 3]}
    calls = [
        (lm.write, result, "a.vti"),
        (lm.read, "a.nc"),
        (lm.with_properties, result, rocks),
        (lm.look_up, result, 1, 2, 3),
        (lm.to_modflow, result, rocks, None),
    ]
    crashes = []
    for (function, *arguments), odd in itertools.product(calls, ODD):
        for at in range(len(arguments)):
            crashes += result_or_refusal(function, *arguments[:at], odd, *arguments[at + 1 :])
    for odd in ODD:
        crashes += result_or_refusal(lm.with_properties, result, {"k": odd})
        crashes += result_or_refusal(lm.write, result, "a.nc", crs=odd)
    assert crashes == []
