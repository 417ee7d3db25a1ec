"""The base of every input model, and its field types.

pydantic's own types are too lax here: they take ``true`` for 1, infinity for a
positive number, and text that a database refuses.
"""

import json
import math
import re
from collections.abc import Callable
from datetime import date, datetime
from itertools import islice
from numbers import Integral
from typing import Annotated, Any, Self, TypeVar

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ModelWrapValidatorHandler,
    ValidationError,
    WithJsonSchema,
    WrapValidator,
    model_validator,
)
from pydantic_core import PydanticCustomError

from solver.model.bulk import in_batches
from solver.model.faults import (
    MAX_FAULTS,
    errors_of,
    line_error,
    printable,
    quote,
    unknown_field,
)

MAX_QUANTITY = 10**9
# The largest whole number that every JSON reader holds exactly.
MAX_TIME = 2**53 - 1
MAX_ID_LENGTH = 200
# Priorities count to three decimals, and as whole weights stay below 2**30.
PRIORITY_STEPS = 1000
MAX_PRIORITY = 10**6
MAX_TEXT_LENGTH = 2000
MAX_METADATA_DEPTH = 20
# What one task may need: skills, and units of them in all.
MAX_SKILLS_NEEDED = 50
MAX_UNITS_NEEDED = 1000
_MAX_INTEGER_ID = 10**19

_UNSTORABLE = re.compile("[\x00\ud800-\udfff]")
_DAY = "[0-9]{4}-(0[1-9]|1[0-2])-(0[1-9]|[12][0-9]|3[01])"
_MOMENT = _DAY + r"([T ]([01][0-9]|2[0-3]):[0-5][0-9](:[0-5][0-9](\.[0-9]{1,6})?)?)?"


class StrictModel(BaseModel):
    """Frozen, and refuses an unknown field with the nearest known name."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    @model_validator(mode="wrap")
    @classmethod
    def _name_unknown_fields(
        cls, data: Any, handler: ModelWrapValidatorHandler[Self]
    ) -> Self:
        if isinstance(data, dict) and len(data) > 2 * MAX_FAULTS:
            # Enough to be refused; pydantic would build an error for each.
            unknown = list(islice(data, 2 * MAX_FAULTS))
            data = {
                key: data[key] for key in [*cls.model_fields, *unknown] if key in data
            }
        try:
            return handler(data)
        except ValidationError as error:
            known = tuple(cls.model_fields)
            if not isinstance(data, dict) or all(name in known for name in data):
                raise
            errors = []
            for found in errors_of(error)[:MAX_FAULTS]:
                kind, where, message = found["type"], found["loc"], found["msg"]
                if kind == "extra_forbidden" and len(where) == 1:
                    kind = "unknown_field"
                    message = unknown_field(printable(str(where[0])), known)
                errors.append(line_error(where, message, kind))
            raise ValidationError.from_exception_data(cls.__name__, errors) from None


def is_none(value: object) -> bool:
    return value is None


def optional(description: str) -> Any:
    """For a field that is None by default, and is then left out of the JSON."""
    return Field(default=None, exclude_if=is_none, description=description)


def bad_value(expected: str, value: object) -> PydanticCustomError:
    return PydanticCustomError("bad_value", f"must be {expected}, not {_show(value)}")


def _show(value: object) -> str:
    if isinstance(value, str):
        return quote(printable(value, limit=40))
    if isinstance(value, int) and abs(value) > 10**40:
        return "a number of over 40 digits"
    if value is None or isinstance(value, int | float):
        return json.dumps(value)
    if isinstance(value, dict):
        return "an object"
    return f"a {type(value).__name__}"


def _as_integer(value: object) -> int | None:
    if isinstance(value, float):
        return int(value) if value.is_integer() else None
    if isinstance(value, Integral) and not isinstance(value, bool):
        return int(value)
    return None


def whole_number(low: int, high: int) -> Callable[[object], int]:
    """A validator that takes 5 and 5.0, but not "5" or true."""

    def read(value: object) -> int:
        number = value if type(value) is int else _as_integer(value)
        if number is None or not low <= number <= high:
            raise bad_value(f"a whole number from {low:,} to {high:,}", value)
        return number

    return read


def at_most(count: int) -> BeforeValidator:
    """For ``Items``, which pydantic's ``max_length`` sees only a batch at a time."""

    def check(items: object) -> object:
        if isinstance(items, list | tuple | dict) and len(items) > count:
            message = f"must have at most {count:,} items, not {len(items):,}"
            raise PydanticCustomError("bad_value", message)
        return items

    return BeforeValidator(check)


def _number(low: float, high: int) -> BeforeValidator:
    def read(value: object) -> int | float:
        number: float | None = value if type(value) is int else _as_integer(value)
        if number is None and isinstance(value, float):
            number = float(value)
        if number is None or not low <= number <= high:
            raise bad_value(f"a number from {low} to {high:,}", value)
        return number

    return BeforeValidator(read)


def _check_storable(text: str) -> None:
    if found := _UNSTORABLE.search(text):
        cause = "a NUL character" if found[0] == "\0" else "a lone surrogate"
        raise PydanticCustomError("bad_value", f"must not hold {cause}")


def _read_text(value: object) -> str:
    if not isinstance(value, str) or len(value) > MAX_TEXT_LENGTH:
        raise bad_value(f"text of at most {MAX_TEXT_LENGTH:,} characters", value)
    _check_storable(value)
    return value


def read_id(value: object) -> str:
    if isinstance(value, str) and 0 < len(value) <= MAX_ID_LENGTH:
        if not value.isprintable():
            _check_storable(value)
        return value
    number = _as_integer(value)
    if number is None or abs(number) > _MAX_INTEGER_ID:
        raise bad_value(
            f"text of 1 to {MAX_ID_LENGTH} characters, or an integer up to 10^19", value
        )
    return str(number)


def _as_text(value: date) -> str:
    """pandas and spreadsheets give a date as its midnight."""
    return value.isoformat().removesuffix("T00:00:00")


def _read_date(value: object) -> date:
    text = _as_text(value) if isinstance(value, date) else value
    if isinstance(text, str) and re.fullmatch(_DAY, text) and _exists(text):
        return date.fromisoformat(text)
    raise bad_value("a date such as 2027-01-04", value)


def _read_time(value: object) -> int | str:
    if isinstance(value, date):
        value = _as_text(value)
    if isinstance(value, str):
        if re.fullmatch(_MOMENT, value) and _exists(value):
            return value
    elif (number := _as_integer(value)) is not None and 0 <= number <= MAX_TIME:
        return number
    raise bad_value(
        "a whole number from 0 to 2^53 - 1, or a date such as 2027-01-04 or "
        "2027-01-04T08:00 with no time zone",
        value,
    )


def _exists(moment: str) -> bool:
    try:
        datetime.fromisoformat(moment)
    except ValueError:
        return False
    return True


def _read_metadata(metadata: object) -> object:
    if not isinstance(metadata, dict):
        raise bad_value("an object", metadata)
    pending: list[tuple[object, int]] = [(metadata, 1)]
    while pending:
        value, depth = pending.pop()
        if isinstance(value, str):
            _check_storable(value)
        elif isinstance(value, dict | list):
            if depth > MAX_METADATA_DEPTH:
                message = f"must not be nested more than {MAX_METADATA_DEPTH} deep"
                raise PydanticCustomError("bad_value", message)
            if isinstance(value, dict):
                for key in value:
                    if not isinstance(key, str):
                        raise bad_value("keyed by text", key)
                    _check_storable(key)
                value = value.values()
            pending.extend((item, depth + 1) for item in value)
        elif value is not None and not _is_finite_number(value):
            raise bad_value("plain JSON with finite numbers", value)
    return metadata


def _is_finite_number(value: object) -> bool:
    try:
        return isinstance(value, int | float) and math.isfinite(value)
    except OverflowError:
        return False


def _range(kind: str, low: float, high: int) -> dict[str, Any]:
    return {"type": kind, "minimum": low, "maximum": high}


_TEXT = {"type": "string", "maxLength": MAX_TEXT_LENGTH, "pattern": r"^[^\x00]*$"}
_KEY = _TEXT | {"minLength": 1, "maxLength": MAX_ID_LENGTH}
ID_SCHEMA = WithJsonSchema(
    {"anyOf": [_KEY, _range("integer", -_MAX_INTEGER_ID, _MAX_INTEGER_ID)]}
)
_AMOUNT = _range("number", 0, MAX_QUANTITY)

Item = TypeVar("Item")

# A list that gives up after MAX_FAULTS faults.
Items = Annotated[list[Item], WrapValidator(in_batches)]
Id = Annotated[str, BeforeValidator(read_id), ID_SCHEMA]
Text = Annotated[str, BeforeValidator(_read_text), WithJsonSchema(_TEXT)]
Amount = Annotated[int | float, _number(0, MAX_QUANTITY), WithJsonSchema(_AMOUNT)]
Priority = Annotated[
    int | float,
    _number(1 / PRIORITY_STEPS, MAX_PRIORITY),
    WithJsonSchema(_range("number", 1 / PRIORITY_STEPS, MAX_PRIORITY)),
]
Demands = Annotated[
    dict[Id, Amount],
    WrapValidator(in_batches),
    WithJsonSchema(
        {"type": "object", "propertyNames": _KEY, "additionalProperties": _AMOUNT}
    ),
]
Needs = Annotated[
    dict[Id, Annotated[int, BeforeValidator(whole_number(0, MAX_UNITS_NEEDED))]],
    at_most(MAX_SKILLS_NEEDED),
    WithJsonSchema(
        {
            "type": "object",
            "propertyNames": _KEY,
            "additionalProperties": _range("integer", 0, MAX_UNITS_NEEDED),
            "maxProperties": MAX_SKILLS_NEEDED,
        }
    ),
]
Assigned = Annotated[
    dict[Id, Annotated[Items[Id], at_most(MAX_UNITS_NEEDED)]],
    at_most(MAX_SKILLS_NEEDED),
    WithJsonSchema(
        {
            "type": "object",
            "propertyNames": _KEY,
            "additionalProperties": {
                "type": "array",
                "items": ID_SCHEMA.json_schema,
                "maxItems": MAX_UNITS_NEEDED,
            },
            "maxProperties": MAX_SKILLS_NEEDED,
        }
    ),
]
Duration = Annotated[
    int,
    BeforeValidator(whole_number(0, MAX_QUANTITY)),
    WithJsonSchema(_range("integer", 0, MAX_QUANTITY)),
]
Lag = Annotated[
    int,
    BeforeValidator(whole_number(-MAX_QUANTITY, MAX_QUANTITY)),
    WithJsonSchema(_range("integer", -MAX_QUANTITY, MAX_QUANTITY)),
]
Date = Annotated[date, BeforeValidator(_read_date)]
# A date stays text, so that a project reads back as it was written.
Time = Annotated[
    int | str,
    BeforeValidator(_read_time),
    WithJsonSchema(
        {
            "anyOf": [
                _range("integer", 0, MAX_TIME),
                {"type": "string", "pattern": f"^{_MOMENT}$"},
            ]
        }
    ),
]
Metadata = Annotated[dict[str, Any], BeforeValidator(_read_metadata)]
