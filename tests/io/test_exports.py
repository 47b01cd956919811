"""Each format is read back by the program that it is meant for."""

import csv
import errno
import json
import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import lithomarkov as lm
from lithomarkov.ensembles.result import as_result, grid_of, labels_of
from lithomarkov.io.grids import tprogs

FORMATS = ["nc", "vti", "vtk", "gslib", "grdecl", "csv", "npy", "asc", "bgr"]
POROSITY = {"porosity": [0.45, 0.3, 0.123456789]}


def read_vtk(path):
    from vtkmodules.vtkIOLegacy import vtkDataSetReader
    from vtkmodules.vtkIOXML import vtkXMLImageDataReader

    reader = vtkXMLImageDataReader() if path.endswith("vti") else vtkDataSetReader()
    reader.SetFileName(path)
    reader.Update()
    return reader.GetOutput()


def cell_data(mesh, name):
    from vtkmodules.util.numpy_support import vtk_to_numpy

    return vtk_to_numpy(mesh.GetCellData().GetArray(name))


def centre_in(mesh, cell):
    points = mesh.GetCell(int(cell)).GetPoints()
    return np.mean([points.GetPoint(corner) for corner in range(8)], axis=0)


@pytest.mark.parametrize("path", ["a.vti", "a.vtk"])
def test_vtk_finds_the_marked_cell_and_hides_inactive_ones(marked, path):
    lm.write(lm.with_properties(marked.result, POROSITY), path)
    mesh = read_vtk(path)
    (cell,) = np.flatnonzero(cell_data(mesh, "facies_0") == 2)
    assert centre_in(mesh, cell) == pytest.approx(marked.centre, abs=1e-6)
    assert cell_data(mesh, "porosity_0")[cell] == 0.123456789
    assert np.array_equal(cell_data(mesh, "facies_2"), marked.cells[2].ravel())
    assert [bool(mesh.IsCellVisible(cell)) for cell in range(120)] == marked.active.ravel().tolist()
    labels = mesh.GetFieldData().GetAbstractArray("category")
    assert tuple(labels.GetValue(code) for code in range(3)) == marked.labels


@pytest.mark.parametrize("path", ["a.vti", "a.vtk"])
def test_vtk_reads_the_summary_of_an_unturned_grid(marked, path):
    lm.write(lm.summarize(marked.made(["clay", "fine sand", "peat"], rotation=0)), path)
    mesh = read_vtk(path)
    peat = cell_data(mesh, "probability_peat")
    assert np.nanmax(peat) == pytest.approx(1 / 3)
    assert centre_in(mesh, np.nanargmax(peat)) == pytest.approx((500_045, 6_200_030, -8.25), abs=1e-6)
    assert all(mesh.GetCellData().HasArray(name) for name in ("most_likely", "entropy", "probability_fine_sand"))


@pytest.mark.parametrize("shape", [(2, 1024, 1024), (3, 700, 600)])
def test_vtk_reads_arrays_of_several_blocks(shape):
    cells = np.arange(np.prod(shape)).reshape(shape) // 1000 % 3
    lm.write(as_result(cells), "a.vti")
    assert np.array_equal(cell_data(read_vtk("a.vti"), "facies"), cells.ravel())


def test_xtgeo_finds_the_marked_cell(marked):
    import xtgeo

    lm.write(lm.with_properties(marked.one, POROSITY), "a.grdecl")
    grid = xtgeo.grid_from_file("a.grdecl", fformat="grdecl")
    facies, porosity = (
        xtgeo.gridproperty_from_file("a.grdecl", fformat="grdecl", name=name, grid=grid).values
        for name in ("FACIES", "PORO")
    )
    assert grid.dimensions == (6, 4, 5)
    assert np.array_equal(grid.actnum_array.T[::-1], marked.active)
    (cell,) = map(tuple, np.argwhere(facies == 2))
    x, y, depth = (axis.values[cell] for axis in grid.get_xyz())
    assert (x, y) == pytest.approx(marked.centre[:2], abs=0.3)  # xtgeo reads pillars in single precision.
    assert -depth == pytest.approx(marked.centre[2])
    assert porosity[cell] == pytest.approx(0.123456789)
    lines = Path("a.grdecl").read_text().splitlines()
    assert tuple(json.loads(line[5:]) for line in lines[1:4]) == marked.labels
    assert max(map(len, lines)) <= 132


def opm_state(path):
    """The grid and properties that OPM makes of a deck which includes the file in its GRID section."""
    from opm.io.ecl_state import EclipseState
    from opm.io.parser import Parser

    Path("A.DATA").write_text(f"RUNSPEC\nDIMENS\n6 4 5 /\nWATER\nREGDIMS\n6* 3 /\nGRID\nINCLUDE\n'{path}' /\n")
    return EclipseState(Parser().parse("A.DATA"))


@pytest.mark.parametrize("kind", ["one", "several", "summary"])
def test_opm_reads_the_facies_and_properties(marked, kind):
    pytest.importorskip("opm")
    result = {"one": marked.one, "several": marked.result, "summary": lm.summarize(marked.one)}[kind]
    lm.write(lm.with_properties(result, POROSITY | {"conductivity": [1, 2, 3], "end": [1, 2, 3]}), "a.grdecl")
    state, codes = opm_state("a.grdecl"), marked.cells[0, ::-1][marked.active[::-1]]
    assert state.grid().nactive == marked.active.sum() and state.grid().getCellVolume(5) == pytest.approx(100)
    np.testing.assert_array_equal(state.field_props().get_int_array("OPERNUM"), codes + 1)
    np.testing.assert_allclose(state.field_props().get_double_array("PORO"), np.take(POROSITY["porosity"], codes))


def test_joined_ensembles_with_other_active_cells(marked):
    other = marked.one.copy(deep=True)
    other.facies[0, 4, :, :2] = 1
    joined = xr.concat([marked.one, other], "realization")
    with pytest.raises(lm.InputError, match="do not share their active cells"):
        lm.write(joined, "a.grdecl")
    lm.write(joined, "a.vti")
    assert np.array_equal(cell_data(read_vtk("a.vti"), "vtkGhostType") > 0, other.facies.values.ravel() == lm.MISSING)


@pytest.mark.parametrize("crs", ["EPSG:32632", None])
@pytest.mark.parametrize("rotation", [0, 30])
@pytest.mark.parametrize("part", [{}, {"x": slice(2, None, 2), "y": slice(1, None)}, {"y": [1]}])
def test_gdal_finds_the_marked_cell_and_the_inactive_ones(marked, crs, rotation, part):
    import rasterio

    result = marked.made(rotation=rotation).isel(part)
    centre = marked.centre[:2] if rotation else (500_045, 6_200_030)
    lm.write(result, "a.nc", crs=crs)
    lm.write(lm.summarize(lm.read("a.nc").isel(realization=0)), "b.nc")
    for name in ("a.nc:facies", "b.nc:most_likely"):
        with rasterio.open(f"netcdf:{name}") as raster:
            cells = raster.read()[:5]
            ((layer, row, column),) = np.argwhere(cells == 2)
            assert layer == 3 and raster.xy(row, column) == pytest.approx(centre, abs=1e-6)
            assert (cells == lm.MISSING).sum() == (result.facies[0] == lm.MISSING).sum()
            assert (raster.crs and raster.crs.to_epsg()) == (crs and 32632)


@pytest.mark.parametrize(
    ("options", "units"),
    [
        ({}, "m"),
        ({"length_unit": "ft"}, "ft"),
        ({"crs": "EPSG:2222"}, "0.3048 m"),
        ({"crs": "EPSG:2222+5703"}, "m"),
    ],
)
def test_elevations_have_units(marked, options, units):
    lm.write(marked.result, "a.nc", **options)
    lm.write(lm.read("a.nc"), "b.nc")
    with xr.open_dataset("b.nc") as stored:
        assert stored.z.units == units and ("comment" in stored.z.attrs) == (not options)


def test_labels_of_any_script_name_the_probabilities(marked):
    summary, names = lm.summarize(marked.made(["黏土", "细 砂", "मिट्टी"])), ["黏土", "细_砂", "मिट्टी"]
    names = [f"probability_{name}" for name in names]
    lm.write(summary, "a.csv")
    assert list(pd.read_csv("a.csv", encoding="utf-8-sig").filter(like="probability")) == names
    for path in ("a.vti", "a.vtk"):
        lm.write(summary, path)
        mesh = read_vtk(path)
        assert np.nanmax(cell_data(mesh, names[2])) == pytest.approx(1 / 3)


def test_the_realizations_that_an_earlier_export_leaves_are_named(marked):
    lm.write(marked.result, "a.asc")
    with pytest.warns(lm.InputWarning, match=r"not part of this one: 'a\.asc3'\."):
        lm.write(marked.result.isel(realization=[0, 1]), "a.asc")
    assert lm.read("a.asc").sizes["realization"] == 2


def test_a_legend_replaces_no_other_file(marked):
    Path("a.npy.json").write_text('{"format": "lithomarkov model"}')
    with pytest.raises(lm.InputError, match="which is no legend"):
        lm.write(marked.result, "a.npy")
    assert [path.read_text() for path in Path().iterdir()] == ['{"format": "lithomarkov model"}']


def test_grdecl_keywords_are_short_and_distinct(marked):
    def keywords(result):
        lm.write(result, "a.grdecl")
        return [
            line for line in Path("a.grdecl").read_text().splitlines() if line[:1].isalpha() and "SKIP" not in line
        ][5:]

    assert keywords(marked.result.assign_coords(realization=[0, 7, 100])) == ["FACIES0", "FACIES7", "FACIE100"]
    assert keywords(lm.summarize(marked.result)) == ["FACIES", "PROB0", "PROB1", "PROB2", "ENTROPY"]
    with pytest.raises(lm.InputError, match="CONDUCTI, which is taken"):
        keywords(lm.with_properties(marked.one, {"conductivity_x": [1, 2, 3], "conductivity_z": [1, 2, 3]}))


def test_xarray_finds_the_marked_cell_and_the_coordinate_system(marked):
    import pyproj

    lm.write(marked.result, "a.nc", crs="EPSG:32632")
    assert "crs" not in marked.result.coords and not marked.result.easting.attrs
    assert "grid_mapping" not in marked.result.facies.attrs
    with xr.open_dataset("a.nc") as stored:
        found = stored.isel((stored.facies == 2).argmax(...))
        assert (found.easting, found.northing, found.z) == pytest.approx(marked.centre, abs=1e-6)
        assert tuple(stored.category.values) == marked.labels
        assert pyproj.CRS.from_cf(stored[stored.facies.grid_mapping].attrs).to_epsg() == 32632
        assert stored.easting.standard_name == "projection_x_coordinate"
    lm.write(lm.summarize(lm.read("a.nc")), "summary.nc")
    assert lm.read("summary.nc").probability.grid_mapping == "crs"


@pytest.mark.parametrize(("crs", "message"), [("EPSG:4326", "projected"), ("no such thing", "known"), ([1], "known")])
def test_a_coordinate_system_must_be_a_known_map(marked, crs, message):
    with pytest.raises(lm.InputError, match=message):
        lm.write(marked.result, "a.nc", crs=crs)


def test_what_a_format_cannot_hold_is_reported(marked):
    with pytest.warns(lm.InputWarning, match="no place for a coordinate system"):
        lm.write(marked.result, "a.vti", crs="EPSG:32632")
    with pytest.warns(lm.InputWarning, match="not 'porosity'"):
        lm.write(lm.with_properties(marked.result, POROSITY), "a.npy")
    with pytest.warns(lm.InputWarning, match="30 degrees anticlockwise"):
        lm.write(marked.result, "a.gslib")


def test_csv_lists_active_cells_and_no_label_is_a_formula(marked):
    with pytest.warns(lm.InputWarning, match="apostrophe"):
        lm.write(marked.result, "a.csv")
    with Path("a.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    assert len(rows) == 3 * marked.active.sum()
    assert {row["facies"] for row in rows} == {"'=1+1", *marked.labels[1:]}
    (row,) = (row for row in rows if row["facies"] == marked.labels[2])
    assert [float(row[name]) for name in ("realization", *"xyz")] == pytest.approx([0, *marked.centre], abs=1e-6)


def test_csv_of_a_summary_keeps_labels_apart_that_make_one_word(marked):
    lm.write(lm.summarize(marked.made(["a b", "a/b", "-"])), "a.csv")
    table = pd.read_csv("a.csv")
    assert table.filter(like="probability").shape[1] == 3
    assert table.filter(like="probability").sum(axis=1).to_numpy() == pytest.approx(1)


def test_gslib_has_the_first_centre_and_the_users_own_codes(marked):
    lm.write(marked.made([30, 10, 65000], rotation=0), "a.gslib")
    title, header, name, *values = Path("a.gslib").read_text().splitlines()
    assert (title.split()[:3], name) == (["6", "4", "5"], "facies")
    assert header == "1 6 4 5 500005 6200010 -9.75 10 20 0.5 3"
    expected = np.select([marked.cells == code for code in range(3)], [30, 10, 65000], -999)
    assert list(map(int, values)) == expected.ravel().tolist()


def test_gslib_of_one_realization_is_a_training_image(marked):
    result = marked.made([1, 2, 5], rotation=0).isel(realization=[0])
    lm.write(result, "a.gslib")
    xr.testing.assert_equal(lm.read_image("a.gslib"), result)


def test_npy_holds_the_codes_as_they_are(marked):
    lm.write(marked.result, "a.npy")
    assert np.array_equal(np.load("a.npy"), marked.cells)
    assert tuple(json.loads(Path("a.npy.json").read_text())["labels"]) == marked.labels


def test_tprogs_grids_count_from_one(marked):
    from scipy.io import FortranFile

    lm.write(marked.result, "a.asc")
    lm.write(marked.one, "a.bgr")
    expected = np.where(marked.active, marked.cells.astype(int) + 1, 0).reshape(3, -1)
    assert Path("a.asc3").read_text().split() == ["3", "6", "4", "5", *map(str, expected[2])]
    with FortranFile("a.bgr") as file:
        assert [file.read_ints().tolist() for _ in range(3)] == [[3], [6, 4, 5], expected[0].tolist()]


def test_the_grids_of_tprogs_are_read_and_written_byte_for_byte(shared):
    folder = shared / "data" / "tprogs"
    xr.testing.assert_equal(lm.read(folder / "small.asc"), lm.read(folder / "small.bgr"))
    assert labels_of(lm.read(folder / "tsim_quenched.asc.gz")) == [1, 2, 3, 4]
    for name, floats in (("small.bgr", False), ("tpxyz.bgr", True)):
        with Path(name).open("wb") as file:
            tprogs.write_array(file, tprogs.read_array(folder / name, floats=floats), binary=True)
        assert Path(name).read_bytes() == (folder / name).read_bytes()


@pytest.mark.parametrize("kind", ["<i1", ">i4", "text"])
def test_hard_cells_of_tprogs_are_read_as_their_facies(kind):
    values = [1, -3, 3, 1, -1, 3]
    if kind == "text":
        content = ("3 2 1\r\n" + "\r\n".join(map(str, values))).encode()
    else:
        records = [np.array(one, kind[0] + "i4").tobytes() for one in ([3], [3, 2, 1])]
        frames = [
            (np.array(len(one), kind[0] + "i4").tobytes(), one) for one in (*records, np.array(values, kind).tobytes())
        ]
        content = b"".join(length + record + length for length, record in frames)
    Path("sim.bgr2").write_bytes(content)
    result = lm.read("sim.bgr2")
    assert result.category.values[result.facies.values].tolist() == [[[[1, 3, 3], [1, 1, 3]]]]


@pytest.mark.parametrize("extension", ["nc", "gslib", "npy", "asc", "bgr"])
@pytest.mark.parametrize("labels", [("=a", 'b"\n', "ü/007"), (3, 1, 2), (-999, 0, 7)])
def test_round_trip(marked, extension, labels):
    result = marked.made(labels)
    lm.write(result, f"a.{extension}")
    back = lm.read(f"a.{extension}")
    xr.testing.assert_equal(back, result)
    assert grid_of(back) == grid_of(result)


@pytest.mark.parametrize("extension", FORMATS)
def test_selections_and_summaries_can_be_written(marked, extension):
    summary = lm.summarize(marked.result)
    for result in (marked.result.isel(realization=1), marked.result.isel(y=1), summary, summary.isel(z=2)):
        lm.write(result, f"a.{extension}")
        assert any(path.stat().st_size for path in Path().iterdir())
        for path in Path().iterdir():
            path.unlink()


def test_a_selection_keeps_its_place(marked):
    lm.write(marked.result.isel(realization=0, x=slice(2, None), y=1, z=slice(1, 4)), "a.vti")
    mesh = read_vtk("a.vti")
    assert centre_in(mesh, np.argmax(cell_data(mesh, "facies") == 2)) == pytest.approx(marked.centre, abs=1e-6)


@pytest.mark.parametrize("extension", FORMATS)
def test_a_full_disk_leaves_the_earlier_files_whole(marked, extension, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "")

    lm.write(marked.result, f"a.{extension}")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(lm.InputError, match="Make room"):
        lm.write(marked.made("abc").isel(x=slice(3)), f"a.{extension}")
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


@pytest.mark.parametrize("extension", FORMATS[1:])
def test_a_fault_in_the_last_realization_leaves_the_earlier_files_whole(marked, extension):
    lm.write(marked.result, f"a.{extension}")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    marked.cells[0, 0, 0, 0], marked.cells[2, 0, 0, 0] = 2, 9
    with pytest.raises(lm.InputError, match="code 9"):
        lm.write(marked.made(), f"a.{extension}")
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_refusals_name_the_remedy(marked):
    with pytest.raises(lm.InputError, match=r"use one of \.nc, \.zarr, \.vti"):
        lm.write(marked.result, "a.xyz")
    with pytest.raises(lm.InputError, match="not a result"):
        lm.write(marked.cells, "a.vti")
    with pytest.raises(lm.InputError, match="no folder"):
        lm.write(marked.result, "absent/a.vti")
    with pytest.raises(lm.InputError, match=r"Keep results as \.nc"):
        lm.read("a.vti")
    lm.write(marked.result, "a.npy")
    np.save("a.npy", marked.cells[0])
    with pytest.raises(lm.InputError, match=r"not the array that a\.npy\.json describes"):
        lm.read("a.npy")
