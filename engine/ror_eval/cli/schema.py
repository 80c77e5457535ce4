"""`ror-eval schema`"""

from argparse import Namespace
from typing import Any

from ror_eval.cli import console
from ror_eval.cli.setup import registry_from
from ror_eval.render.json import dumps
from ror_eval.validate.json_schema import scenario_schema


def command(options: Namespace) -> int:
    registry = registry_from(options)
    definitions: dict[str, Any] = {}
    for feature in registry.features:
        definitions |= feature.schema_definitions()
    console.write(dumps(scenario_schema(registry.scenario_format, definitions, registry.metrics)))
    return 3 if registry.faults else 0
