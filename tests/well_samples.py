"""One small synthetic site, in every layout and format that `read_wells` takes."""

import io
from pathlib import Path

import pandas as pd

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
