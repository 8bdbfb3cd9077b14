"""Usage: pivot.py LONG.csv. Reads a long table into times × sites with pandas, and prints the number of entries."""
import sys

import pandas

print(pandas.read_csv(sys.argv[1]).pivot(index="time", columns="site", values="value").size)
