"""One small synthetic site, in every layout and format that `read_wells` takes."""

import io
import zipfile
from pathlib import Path

import pandas as pd
import xlwt

CASES = Path(__file__).parent / "io" / "cases"  # Invented files, each after a fault that real ones have.
# well, x, y, top, base, facies. The ground is at 10 in 007, and at 12.5 in B 2.
EXPECTED = [
    ("007", 1000.5, 2000, 10, 8.5, "Lös"),
    ("007", 1000.5, 2000, 8.5, 5.75, "NA"),
    ("007", 1000.5, 2000, 5.75, 1, "sand"),
    ("B 2", 1100, 2050.25, 12.5, 10, "sand"),
    ("B 2", 1100, 2050.25, 10, 6.5, "Lös"),
]
CSV = """well,x,y,ground,top,base,facies
007,1000.5,2000,10,0,1.5,Lös
007,1000.5,2000,10,1.5,4.25,NA
007,1000.5,2000,10,4.25,9,sand
B 2,1100,2050.25,12.5,0,2.5,sand
B 2,1100,2050.25,12.5,2.5,6,Lös
"""
AGS4 = """"GROUP","PROJ"
"HEADING","PROJ_ID"
"DATA","synthetic"

"GROUP","LOCA"
"HEADING","LOCA_ID","LOCA_NATE","LOCA_NATN","LOCA_GL"
"UNIT","","m","m","m"
"TYPE","ID","2DP","2DP","2DP"
"DATA","007","1000.50","2000.00","10.00"
"DATA","B 2","1100.00","2050.25","12.50"

"GROUP","GEOL"
"HEADING","LOCA_ID","GEOL_TOP","GEOL_BASE","GEOL_DESC","GEOL_LEG"
"UNIT","","m","m","",""
"TYPE","ID","2DP","2DP","X","PA"
"DATA","007","1.50","4.25","Firm, brown","NA"
"DATA","007","0.00","1.50","Soft","Lös"
"DATA","007","4.25","9.00","Dense","sand"
"DATA","B 2","0.00","2.50","","sand"
"DATA","B 2","2.50","6.00","","Lös"
"""
AGS3 = """"**HOLE"
"*HOLE_ID","*HOLE_NATE",
"*HOLE_NATN","*HOLE_GL"
"<UNITS>","m","m","m"
"007","1000.50","2000.00","10.00"
"B 2","1100.00","2050.25","12.50"

"**GEOL"
"*HOLE_ID","*GEOL_TOP","*GEOL_BASE","*GEOL_DESC","*GEOL_LEG"
"<UNITS>","m","m","",""
"007","0.00","1.50","Soft and",""
"<CONT>","",""," brown","Lös"
"007","1.50","4.25","","NA"
"007","4.25","9.00","","sand"
"B 2","0.00","2.50","","sand"
"B 2","2.50","6.00","","Lös"
"""
GSLIB = """synthetic samples
5
hole
x
y
elevation
facies
3. 10 20 4.5 1.
3. 10 20 3.5 1.
3. 10 20 2.5 2.
4. 30 40 4.5 2.
4. 30 40 3.5 1.0000000e+000
"""
LAS3 = """~Version
VERS. 3.0 :
WRAP. NO :
DLM . COMMA :
~Well
NULL. -999.25 :
WELL. W1 :
X.M 1000 :
Y.M 2000 :
~Log_Parameter
EREF.M 50 : Elevation of the depth reference {F}
~Log_Definition
DEPT.M : Depth {F}
GR.API : Gamma ray {F}
~Log_Data | Log_Definition
1,80
2,40
~Core_Definition
CORT.M : Core top {F}
CORB.M : Core base {F}
ROCK. : Rock type {S}
~Core[1] | Core_Definition
1,2,SH
~Core[2] | Core_Definition
5,6,SS
~Lithology_Definition
LITHT.M : Lithology top depth {F}
LITHB.M : Lithology base depth {F}
LITHD. : Lithology description {S}
~Lithology_Data | Lithology_Definition
0, 4, "Clay, grey,
with sand"
4, 10, "Sand, fine"
"""
BRO = """<?xml version="1.0" encoding="UTF-8"?>
<dispatchDataResponse xmlns="http://www.broservices.nl/xsd/dsbhr-gt/2.1" xmlns:gml="http://www.opengis.net/gml/3.2"
 xmlns:brocom="http://www.broservices.nl/xsd/brocommon/3.0" xmlns:b="http://www.broservices.nl/xsd/bhrgtcommon/2.1">
<dispatchDocument><BHR_GT_O><brocom:broId>BHR001</brocom:broId>
<deliveredLocation><b:location><gml:Point srsName="urn:ogc:def:crs:EPSG::28992">
<gml:pos>150000.5 450000</gml:pos></gml:Point></b:location></deliveredLocation>
<deliveredVerticalPosition><b:offset uom="m">-1.5</b:offset><b:verticalDatum>NAP</b:verticalDatum>
</deliveredVerticalPosition>
<boreholeSampleDescription><b:descriptiveBoreholeLog>
<b:layer><b:upperBoundary uom="m">0.0</b:upperBoundary><b:lowerBoundary uom="m">0.5</b:lowerBoundary>
<b:specialMaterial>puin</b:specialMaterial></b:layer>
<b:layer><b:upperBoundary uom="m">0.5</b:upperBoundary><b:lowerBoundary uom="m">3</b:lowerBoundary>
<b:soil><b:geotechnicalSoilName>sterkZandigeKlei
</b:geotechnicalSoilName></b:soil></b:layer>
<b:layer><b:upperBoundary uom="m">3</b:upperBoundary><b:lowerBoundary uom="m">7</b:lowerBoundary>
<b:soil><b:geotechnicalSoilName/><b:soilNameNEN5104>zwakSiltigZand</b:soilNameNEN5104></b:soil></b:layer>
</b:descriptiveBoreholeLog></boreholeSampleDescription>
</BHR_GT_O></dispatchDocument></dispatchDataResponse>
"""


def las(rows=((1, 1), (1.5, 1), (2, 2), (2.5, 2)), well="007", x=1000, null=-999.25):
    return f"""~Version
VERS. 2.0 :
WRAP. NO :
~Well
STRT.m {rows[0][0]} :
STOP.m {rows[-1][0]} :
STEP.m 0 :
NULL. {null} :
WELL. {well} : WELL
X.m {x} :
Y.m 2000 :
EKB.m 10 :
~Curve
DEPT.m :
FACIES. :
~Ascii
""" + "".join(f"{depth} {code}\n" for depth, code in rows)


def frame():
    return pd.read_csv(io.StringIO(CSV), dtype={"well": str}, keep_default_na=False)


def workbook(**sheets):
    content = io.BytesIO()
    with pd.ExcelWriter(content) as book:
        for name, table in sheets.items():
            table.to_excel(book, sheet_name=name, index=False)
    return content.getvalue()


def xls(**sheets):
    book, content = xlwt.Workbook(), io.BytesIO()
    for name, table in sheets.items():
        sheet = book.add_sheet(name)
        for number, row in enumerate([list(table), *table.to_numpy(object)]):
            for column, cell in enumerate(row):
                sheet.write(number, column, cell)
    book.save(content)
    return content.getvalue()


def ods(rows):
    """Of XML in which o, t and x stand for the namespaces office, table and text."""
    spaces = {"o": "office", "t": "table", "x": "text"}
    declared = " ".join(
        f'xmlns:{key}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for key, name in spaces.items()
    )
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr("content.xml", f'<o:body {declared}><t:table t:name="logs">{rows}</t:table></o:body>')
    return content.getvalue()


def collars_and_logs():
    table = frame()
    return table[["well", "x", "y", "ground"]].drop_duplicates(), table[["well", "top", "base", "facies"]]


def rows(wells):
    return list(wells.intervals.round(6).itertuples(index=False, name=None))


def log(wells):
    """Top, base and facies of each bed."""
    return list(wells.beds()[["top", "base", "facies"]].round(6).itertuples(index=False, name=None))


def noted(wells, *words):
    return any(all(word in note for word in words) for note in wells.notes)
