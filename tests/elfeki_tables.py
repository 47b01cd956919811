"""The transition matrices of Elfeki & Dekking (2001), Tables 1 to 3, in thousandths."""

import numpy as np

import lithomarkov as lm

_HORIZONTAL = {
    1: "980 5 5 10; 10 970 10 10; 20 10 960 10; 10 10 10 970",
    2: """952 3 3 0 0 3 0 39; 5 923 3 0 0 5 3 61; 0 0 933 10 0 0 0 57; 0 0 0 988 0 0 0 12;
          0 0 0 0 995 0 0 5; 18 18 0 0 0 929 0 36; 7 3 0 0 0 0 990 0; 8 4 2 1 1 1 1 982""",
    3: """893 9 5 0 0 0 0 93; 0 796 11 0 0 0 0 194; 0 0 989 0 0 0 0 11; 6 0 13 885 0 0 0 96;
          74 0 0 74 593 37 0 222; 0 13 0 0 0 946 0 40; 40 0 0 0 0 0 940 20; 7 6 2 7 5 5 1 968""",
}
_DOWNWARD = {
    1: "900 30 30 40; 40 900 30 30; 30 30 900 40; 40 30 40 900",
    2: """783 0 6 0 0 6 0 205; 24 625 22 0 0 18 0 329; 82 0 392 0 0 21 0 505; 0 0 31 510 0 0 0 459;
          0 0 38 155 582 0 0 225; 313 143 0 0 0 500 0 45; 17 17 0 0 0 0 698 268; 19 28 20 20 20 11 3 880""",
    3: """591 0 0 0 14 0 42 353; 11 753 97 0 0 0 0 140; 32 0 623 0 0 238 0 107; 0 25 0 662 13 0 0 299;
          111 0 0 74 519 0 0 296; 0 0 26 32 6 84 0 851; 120 0 0 100 0 0 360 420; 29 8 39 17 3 31 10 863""",
}
GRIDS = {
    1: lm.Grid(nx=200, nz=50, dx=1000, dz=1),
    2: lm.Grid(nx=80, nz=82, dx=4, dz=1),
    3: lm.Grid(nx=72, nz=46, dx=9, dz=2.5),
}


def chains(table):
    """The chains along rising x and rising z. The paper's vertical chain runs downward, so it is reversed."""
    x, down = (np.array([row.split() for row in rows[table].split(";")], float) for rows in (_HORIZONTAL, _DOWNWARD))
    grid = GRIDS[table]
    return {"x": lm.Chain.from_counts(x, step=grid.dx), "z": lm.Chain.from_counts(down, step=grid.dz).reversed()}
