"""IRR and NPV of every scenario in a folder, with PyYAML's C loader and pyxirr."""

import json
import sys
from pathlib import Path

import pyxirr
import yaml

results = []
for path in sorted(Path(sys.argv[1]).glob("*.yaml")):
    scenario = yaml.load(path.read_bytes(), yaml.CSafeLoader)
    for name, investment in scenario["investments"].items():
        flows = investment["flows"]
        npv = pyxirr.xnpv(scenario["discount_rate"], flows)
        results.append({"file": path.name, "name": name, "irr": pyxirr.xirr(flows, silent=True), "npv": npv})
json.dump(results, sys.stdout)
