"""The JSON Schema of scenario files."""

from typing import Any

from pydantic.json_schema import GenerateJsonSchema, models_json_schema

from station.scenario.tables import MODELS, SINGLE
from station.version import FORMAT


class _ForToml(GenerateJsonSchema):
    """TOML has no null: a key is left out instead."""

    def nullable_schema(self, schema: Any) -> dict[str, Any]:
        return self.generate_inner(schema["schema"])

    def default_schema(self, schema: Any) -> dict[str, Any]:
        default = schema.get("default")
        default = getattr(default, "constant", default)
        shape = self.generate_inner(schema["schema"])
        return shape | {"default": default} if isinstance(default, str | int | float) else shape

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False


def json_schema() -> dict[str, Any]:
    """The keys and shapes of a scenario. Units, bounds and names are checked only by ``load``."""
    references, definitions = models_json_schema(
        [(model, "validation") for model in MODELS.values()], schema_generator=_ForToml
    )
    properties: dict[str, Any] = {"format": {"const": FORMAT}, "title": {"type": "string"}}
    for kind, model in MODELS.items():
        table = references[model, "validation"]
        properties[kind] = table if kind in SINGLE else {"type": "object", "additionalProperties": table}
    return {
        "$schema": GenerateJsonSchema.schema_dialect,
        "title": "station scenario",
        "type": "object",
        "required": ["format"],
        "properties": properties,
        "additionalProperties": False,
        **definitions,
    }
