"""One made-up shop in every benchmark layout."""

TIMES = [[5, 8], [7, 3], [4, 6]]
DUE = [20, 35, 30]


def lines(text):
    """`text` with a line end for each slash between spaces."""
    return text.replace(" / ", "\n") + "\n"


TAILLARD = """number of jobs, number of machines, initial seed, upper bound and lower bound :
 3 2 12345 22 21
processing times :
 5 7 4
 8 3 6
"""
VRF = "3 2\n 0 5 1 8\n 0 7 1 3\n 0 4 1 6\n"
MINELLA = VRF + "Reldue\n-1 20 -1 2\n-1 35 -1 9\n-1 30 -1 4\n"
LIEFOOGHE = "3\n2\n12345\n0\n20\n5 8\n1\n35\n7 3\n2\n30\n4 6\n"
VALLADA = "3\n2\n20\t35\t30\t\n5\t8\t\n7\t3\t\n4\t6\t\n"
HYBRID = "3\n2\n2 3\n5 8\n7 3\n4 6\n"
SETUPS = "3\n2\n5 8\n7 3\n4 6\n0 1 2\n3 0 4\n5 6 0\n0 7 8\n9 0 1\n2 3 0\n"
ORLIB = f"""Two made-up instances. Each
instance follows
a rule.
 +++++
 instance one
 +++++
 A small one
 {VRF}
 +++++
 instance Two2
 +++++
 A smaller one
 1 2
 0 9 1 1
 +++++ END OF DATA +++++
"""
