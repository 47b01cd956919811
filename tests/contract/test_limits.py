"""Past a stated limit comes a refusal that names it, in a process that has no memory to try first."""

import faulthandler
import os
import zipfile
import zlib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import lithomarkov as lm
from capped import needs_linux, run_capped
from small_site import IMAGE, LOGS, MAKERS, WELLS, made

pytestmark = needs_linux


def written(name, content):
    Path(name).write_bytes(content)
    return name


def deflated_gigabytes():
    packer = zlib.compressobj(9, wbits=-15)
    return (packer.compress(b" " * 2**20) + packer.flush(zlib.Z_FULL_FLUSH)) * 3000 + packer.flush()


def swelling_workbook():
    LOGS.to_excel("small.xlsx", index=False)
    with zipfile.ZipFile("small.xlsx") as small, zipfile.ZipFile("swelling.xlsx", "w") as swelling:
        for name in small.namelist():
            swelling.writestr(name, deflated_gigabytes() if "sheet1" in name else small.read(name))
        sheet = swelling.getinfo("xl/worksheets/sheet1.xml")
        sheet.compress_type, sheet.file_size = zipfile.ZIP_DEFLATED, 3000 * 2**20
    return "swelling.xlsx"


def claiming_array():
    with Path("claim.npy").open("wb") as file:
        np.lib.format.write_array_header_1_0(file, {"descr": "|u1", "fortran_order": False, "shape": (10**5,) * 3})
    return "claim.npy"


def wide_wells():
    return lm.Wells(pd.concat([LOGS, LOGS.assign(well=LOGS.well + "b", x=LOGS.x + 1e5, y=LOGS.y + 1e5)]))


VAST_SURFACE = b"ncols 40000000\nnrows 25000000\nxllcorner 0\nyllcorner 0\ncellsize 1\n1"
CASES = {
    "cells": (lambda: lm.Grid(nx=10**5, ny=10**5, nz=10**5), "limit"),
    "cells around wells": (lambda: lm.Grid.around(wide_wells(), dx=0.01, dy=0.01), "limit"),
    "facies": (lambda: lm.Chain(np.full((65, 65), 1 / 65)), "64"),
    "facies of an image": (lambda: lm.MarkovMesh.fit(np.arange(200 * 200).reshape(200, 200) % 200), "64|at most"),
    "window": (lambda: lm.PatternAnnealing.fit(IMAGE, window=(8, 16, 16)), "at most|limit"),
    "realizations": (lambda: made("MarkovField").simulate(lm.Grid(nx=9), n=10**9), "at most"),
    "ensemble": (lambda: made("MarkovField").simulate(lm.Grid(nx=10**6), n=10**5), "would take"),
    "text header": (lambda: lm.read_image(written("a.sgems", b"100000 100000 100000\n1\nv\n0\n1\n")), "at most"),
    "array header": (lambda: lm.read_image(claiming_array()), "at most"),
    "surface header": (lambda: lm.read_surface(written("a.asc", VAST_SURFACE)), "limit|needs|claims"),
    "workbook": (lambda: lm.read_wells(swelling_workbook()), "limit"),
    "gzip": (lambda: lm.read_wells(written("a.csv.gz", b"\x1f\x8b\x08" + bytes(7) + deflated_gigabytes())), "limit"),
    "nested model": (lambda: lm.load(written("a.json", b"[" * 10**6 + b"]" * 10**6)), "nested"),
}


def assert_refused(attempt, words):
    def check(child):
        with child.doing("the attempt"), pytest.raises(lm.InputError, match=words):
            attempt()

    run_capped(check)


@pytest.mark.parametrize("case", CASES)
def test_past_a_limit_comes_a_refusal(case, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert_refused(*CASES[case])


@pytest.mark.parametrize("name", MAKERS)
def test_a_grid_beyond_the_memory_is_refused_before_any_work(name):
    model = made(name)
    assert_refused(lambda: model.simulate(lm.Grid(nx=1000, ny=1000, nz=240), WELLS), "would take")


@pytest.mark.parametrize(
    ("fault", "words"),
    [(lambda: 1 / 0, "ZeroDivisionError"), (lambda: bytearray(10**9), "MemoryError"), (os.abort, "died")],
)
def test_the_cap_sees_faults(fault, words):
    def check(child):
        faulthandler.disable()
        with child.doing("the fault"):
            fault()

    with pytest.raises(pytest.fail.Exception, match=f"(?s)the fault.*{words}"):
        run_capped(check)
