"""Usage: measure.py COMMAND... Runs it, and prints its wall time, CPU time, peak memory and JSON output as JSON."""
import json
import resource
import subprocess
import sys
import time

start = time.perf_counter()
process = subprocess.run(sys.argv[1:], capture_output=True, text=True)
seconds = time.perf_counter() - start
if process.returncode:
    sys.exit(process.stderr)
usage = resource.getrusage(resource.RUSAGE_CHILDREN)
mebibytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
figures = {"seconds": seconds, "cpuSeconds": usage.ru_utime + usage.ru_stime, "mebibytes": mebibytes}
print(json.dumps({**figures, "noiseGain": json.loads(process.stdout)["noiseGain"]}))
