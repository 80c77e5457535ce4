"""`ror-eval schema`"""

from argparse import Namespace

from ror_eval.cli import console
from ror_eval.cli.setup import registry_from
from ror_eval.render.json import dumps
from ror_eval.validate.json_schema import scenario_schema


def command(options: Namespace) -> int:
    registry = registry_from(options)
    parts = [model for feature in registry.features for model in feature.models]
    console.write(dumps(scenario_schema(registry.scenario_format, parts, registry.metrics)))
    return 3 if registry.faults else 0
