"""Usage: make_inputs.py SET FOLDER. Writes one set of the benchmark's synthetic inputs."""
import json
import os
import sys

import numpy as np

random = np.random.default_rng(1)
TIME = {"name": "time", "graph": {"kind": "path"}}
HISTORY = {"factor": "time", "fraction": 0.5}


def study(name, factors, budget, **rest):
    with open(f"{name}.sampler.json", "w") as file:
        json.dump({"version": 1, "factors": factors, "budget": budget, **rest}, file, indent=2)


def table(name, header, rows):
    with open(name, "w") as file:
        file.write(header + "\n")
        file.writelines(",".join(map(str, row)) + "\n" for row in rows)


def field(points, steps, memory=0.0, noise=0.1, reach=0.35, waves=400):
    """Yields blocks of steps × points: random waves whose amplitudes drift, and noise."""
    phases = points @ random.normal(0, 1 / reach, (2, waves)) + random.uniform(0, 2 * np.pi, waves)
    shapes = (np.sqrt(2 / waves) * np.cos(phases)).T.astype("f4")
    state = random.standard_normal(waves)
    for first in range(0, steps, 512):
        amplitudes = np.empty((min(512, steps - first), waves), "f4")
        for row in amplitudes:
            row[:] = state = memory * state + np.sqrt(1 - memory**2) * random.standard_normal(waves)
        yield amplitudes @ shapes + noise * random.standard_normal((len(amplitudes), len(points)), dtype="f4")


def tables():
    """One year and ten years of hourly readings at 32 sites. The largest table has 2,803,200 rows."""
    sites = [f"s{site}" for site in range(32)]
    for name, hours in (("year", 8760), ("decade", 87600)):
        stamps = (np.datetime64("2000-01-01T00:00") + 60 * np.arange(hours)).astype(str)
        values = np.char.mod("%.2f", 10 + 5 * np.vstack(list(field(random.random((32, 2)), hours, 0.95)))).tolist()
        table(f"wide-{name}.csv", ",".join(["time", *sites]), ([stamp, *row] for stamp, row in zip(stamps, values)))
        entries = ((stamp, *entry) for stamp, row in zip(stamps, values) for entry in zip(sites, row))
        table(f"long-{name}.csv", "time,site,value", entries)


def slow():
    """Studies on which a plain algorithm stalls."""
    np.save("sites.npy", np.vstack(list(field(random.random((500, 2)), 2400, noise=0.2))))
    learned = [TIME, {"name": "sites", "model": "learned"}]
    study("gaps", learned, {"perFactor": ["all", 50]}, signal={"file": "sites.npy"}, history=HISTORY)

    np.save("walk.npy", random.standard_normal(86400).cumsum())
    study("long-smooth", [{**TIME, "model": "smooth"}], {"perFactor": [8640]}, signal={"file": "walk.npy"})

    np.save("years.npy", np.vstack(list(field(random.random((5, 2)), 17520, 0.95))))
    factors = [{**TIME, "model": "learned"}, {"name": "sites"}]
    study("learned-time", factors, {"perFactor": [365, "all"]}, signal={"file": "years.npy"}, history=HISTORY)

    rows = ((f"S{i}", x, y, f"{1 + cost:.2f}") for i, (x, y, cost) in enumerate(random.random((1500, 3))))
    table("costs.csv", "id,x,y,cost", rows)
    graph = {"kind": "knn", "k": 5, "file": "costs.csv", "id": "id", "columns": ["x", "y"]}
    costs = {"file": "costs.csv", "column": "cost"}
    sites = {"name": "sites", "graph": graph, "bandwidth": 10, "costs": costs, "minSpacing": 0.1}
    study("cost-spacing", [sites], {"cost": 600})


def readings():
    """Readings for gaps.design.json, of which 5% are missing."""
    with open("gaps.design.json") as file:
        time, sites = json.load(file)["factors"]
    values = np.load("sites.npy")[time["offset"] :, sites["selected"]]
    np.save("readings.npy", np.where(random.random(values.shape) < 0.05, np.nan, values))


def candidates():
    """200 days at 500 stations, and 50,000 places without data."""
    stations, places = random.random((500, 2)), random.random((50_000, 2))
    for name, points in (("stations", stations), ("places", places)):
        rows = ((f"{name[0]}{i}", f"{44 + 5 * y:.5f}", f"{2 + 7 * x:.5f}") for i, (x, y) in enumerate(points))
        table(f"{name}.csv", "id,lat,lon", rows)
    days = (np.datetime64("2020-01-01") + np.arange(200)).astype(str)
    values = np.char.mod("%.3f", 10 + 3 * next(field(stations, 200, 0.7, reach=0.1)))
    table("values.csv", ",".join(["day", *(f"s{i}" for i in range(500))]), np.column_stack([days, values]))
    graph = {"kind": "knn", "k": 5, "file": "stations.csv", "id": "id", "columns": ["lat", "lon"], "metric": "haversine"}
    sites = {"name": "stations", "graph": graph, "model": "kriging", "candidates": {"file": "places.csv"}}
    study("add", [TIME, sites], {"add": 20}, signal={"file": "values.csv"})


def gaps():
    """Hourly tables with gaps and positions, each alone in a folder: a sparse one, and one size with ten times each part."""
    sizes = {"sparse": (152, 90, 0.57), "base": (2000, 50, 0.1), "steps": (20_000, 50, 0.1), "places": (2000, 500, 0.1), "few": (2000, 50, 0.01)}
    for name, (steps, places, share) in sizes.items():
        os.mkdir(name)
        points = random.random((places, 2))
        values = 10 + np.vstack(list(field(points, steps, 0.8)))
        hours = np.datetime64("2020-01-01T00:00") + np.arange(steps) * np.timedelta64(1, "h")
        rows = ([hour, *("" if random.random() < share else f"{value:.3f}" for value in row)] for hour, row in zip(hours, values))
        table(f"{name}/readings.csv", ",".join(["time", *(f"S{i}" for i in range(places))]), rows)
        table(f"{name}/stations.csv", "station,lat,lon", ([f"S{i}", 45 + 3 * y, 5 + 4 * x] for i, (x, y) in enumerate(points)))


def huge():
    """53,688 steps at 20,000 sites: just over 4 GiB in single precision."""
    points, steps = random.random((20_000, 2)), 53_688
    np.save("points.npy", points)
    with open("signal.npy", "wb") as file:
        header = {"descr": "<f4", "fortran_order": False, "shape": (steps, len(points))}
        np.lib.format.write_array_header_1_0(file, header)
        for block in field(points, steps, 0.9995, reach=0.2, waves=200):
            block.astype("<f4").tofile(file)
    signal = {"file": "signal.npy"}
    sites = {"name": "sites", "graph": {"kind": "knn", "file": "points.npy", "k": 8}, "bandwidth": 50}
    factors = [{**TIME, "bandwidth": 100}, sites]
    study("bandlimited", factors, {"perFactor": [120, 60]}, signal=signal, method="a-optimal")
    factors = [TIME, {"name": "sites", "model": "learned"}]
    study("learned", factors, {"perFactor": ["all", 100]}, signal=signal, history=HISTORY)


name, folder = sys.argv[1:]
os.chdir(folder)
{make.__name__: make for make in (tables, slow, readings, candidates, gaps, huge)}[name]()
