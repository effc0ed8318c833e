"""The base of every table in a scenario."""

from dataclasses import dataclass
from typing import Any, Self

from pydantic import BaseModel, ConfigDict, ModelWrapValidatorHandler, ValidationError, model_validator
from pydantic_core import InitErrorDetails, PydanticCustomError

from station.errors import InputError, suggest


@dataclass(frozen=True)
class Takes:
    """Marks a key whose type does not tell what it takes, with the words for the scenario reference."""

    words: str


def _show_defaults(schema: dict[str, Any], model: type[BaseModel]) -> None:
    """In the JSON Schema, the default of a varying input is shown as it would be written."""
    for name, field in model.model_fields.items():
        if hasattr(field.default, "written") and (shown := schema["properties"].get(field.alias or name)):
            shown["default"] = field.default.written()


class Table(BaseModel):
    """Immutable; refuses each unknown key with the nearest known one.

    Validate with ``context={"folder": folder}`` to find files relative to that folder.
    """

    model_config = ConfigDict(
        frozen=True, extra="forbid", defer_build=True, allow_inf_nan=False, json_schema_extra=_show_defaults
    )

    @model_validator(mode="wrap")
    @classmethod
    def _name_unknown_keys(cls, data: Any, handler: ModelWrapValidatorHandler[Self]) -> Self:
        try:
            return handler(data)
        except ValidationError as error:
            faults = error.errors()
            if not any(fault["type"] == "extra_forbidden" for fault in faults):
                raise
        known = [field.alias or name for name, field in cls.model_fields.items()]
        raise ValidationError.from_exception_data(cls.__name__, [_reworded(fault, known) for fault in faults])


def _reworded(fault: Any, known: list[str]) -> InitErrorDetails:
    details = InitErrorDetails(type=fault["type"], loc=fault["loc"], input=fault["input"])
    if fault["type"] == "extra_forbidden":
        error = InputError(f"unknown key. {suggest(str(fault['loc'][-1]), known)}")
        details.update({"type": "value_error", "ctx": {"error": error}})
    elif "url" not in fault:
        details["type"] = PydanticCustomError(fault["type"], fault["msg"])
    elif "ctx" in fault:
        details["ctx"] = fault["ctx"]
    return details
