"""Usage: measure.py LIMIT COMMAND... Runs it for at most LIMIT seconds, and prints its cost and output as JSON."""
import json
import resource
import subprocess
import sys
import time

limit, *command = sys.argv[1:]
start = time.perf_counter()
try:
    process = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, text=True, timeout=float(limit))
except subprocess.TimeoutExpired:
    sys.exit(f"not done after {limit} s")
seconds = time.perf_counter() - start
if process.returncode:
    sys.exit(f"exit status {process.returncode}: {process.stderr}")
usage = resource.getrusage(resource.RUSAGE_CHILDREN)
mebibytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
cpu = usage.ru_utime + usage.ru_stime
print(json.dumps({"seconds": seconds, "cpuSeconds": cpu, "mebibytes": mebibytes, "output": process.stdout}))
