"""A small study on synthetic AIS, and the ways to run the command on it."""

import hashlib
import json
import os
import subprocess
import sys
from datetime import datetime, timedelta

import pytest

from searoom.cli.main import main

STUDY = """\
format: 1
title: Harbour bridge
seed: 1
sources:
  traffic: {kind: ais, path: ais/*.csv, origin: Generated for this test, licence: CC0-1.0}
  piers: {kind: table, path: piers.csv}
analyses:
  crossing:
    kind: bridge-collision
    importance: critical
    piers: piers
    traffic: traffic
    gate: {start: [-71.36, 41.5], end: [-71.34, 41.5]}
    site: {region: straight, current: 1 kn, cross_current: 0 kn, density: low}
"""
PIERS = "id,y_m,width_m,depth_m,resistance_MN\nwest,600,12,15,20\neast,1100,12,15,30\n"
SEAROOM = [sys.executable, "-m", "searoom"]


def ais_day(day, ships=12):
    """Ships of 180 m that cross the gate at 10 kn, half of them each way."""
    rows = [
        "MMSI,BaseDateTime,LAT,LON,SOG,COG,Heading,VesselName,IMO,CallSign,VesselType,Status,Length,Width,Draft,Cargo"
    ]
    for ship in range(ships):
        way, lon = (1 if ship % 2 else -1), -71.35 + 0.0001 * ((ship * 7 + day) % 11 - 5)
        for step in range(-4, 5):
            time = datetime(2024, 3, day, 2 * ship, 30) + timedelta(minutes=step)
            place = f"{41.501 + way * step * 0.00278:.5f},{lon:.5f}"
            rows.append(f"{367000100 + ship},{time.isoformat()},{place},10,0,0,SHIP {ship},,,70,0,180,30,9,70")
    return "\n".join(rows) + "\n"


def write_project(folder, days=3):
    (folder / "ais").mkdir(parents=True)
    for day in range(1, days + 1):
        (folder / "ais" / f"day{day}.csv").write_text(ais_day(day))
    (folder / "piers.csv").write_text(PIERS)
    (folder / "harbour.yaml").write_text(STUDY)
    return folder / "harbour.yaml"


def write_worked_bridge(folder, name="s"):
    folder.mkdir(parents=True)
    (folder / "piers.csv").write_text("id,y_m,width_m,depth_m,resistance_MN\nP2,160,14,12,45\nP3,330,8,5,1.4\n")
    (folder / "fleet.csv").write_text(
        "id,kind,n_per_yr,loa_m,beam_m,draught_m,dwt_t,displacement_t,speed_m_s,path_y_m\n"
        "A,ship,400,190,32,11.5,50000,60000,4.5,0\nC,barge,1500,150,21.3,2.65,,7200,2.5,0\n"
    )
    (folder / f"{name}.yaml").write_text(
        "format: 1\ntitle: Worked bridge\nsources:\n"
        "  piers: {kind: table, path: piers.csv}\n  fleet: {kind: table, path: fleet.csv}\n"
        "analyses:\n  crossing:\n    kind: bridge-collision\n    importance: critical\n"
        "    piers: piers\n    fleet: fleet\n"
        "    site: {region: straight, current: 1 kn, cross_current: 0 kn, density: average, least_speed: 0.77 m/s}\n"
    )
    return folder / f"{name}.yaml"


def sha256(path):
    return hashlib.sha256(path.read_bytes()).hexdigest()


def contents(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def edit(path, old, new):
    text = path.read_text("utf-8")
    assert old in text
    path.write_text(text.replace(old, new), "utf-8")


def command(*arguments, **options):
    """The command in a process of its own."""
    words = [*SEAROOM, *map(str, arguments)]
    return subprocess.run(words, capture_output=True, text=True, timeout=600, check=False, **options)


def call(capsys, *arguments):
    """The command in this process: exit status, and all that it printed."""
    capsys.readouterr()
    with pytest.raises(SystemExit) as stop:
        main([str(word) for word in arguments])
    return stop.value.code or 0, "".join(capsys.readouterr())


def stale(capsys, study, results):
    return json.loads(call(capsys, "status", study, "--results", results, "--json")[1])["stale"]


def with_path(*folders):
    return os.environ | {"PYTHONPATH": os.pathsep.join(map(str, folders))}
