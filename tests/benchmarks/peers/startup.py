"""The least that a tool on these libraries must do."""

import mpmath  # noqa: F401
import pluggy  # noqa: F401
import pydantic
import yaml  # noqa: F401


class Scenario(pydantic.BaseModel):
    name: str
