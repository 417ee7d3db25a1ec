"""Reads what is stored of a job, which a later release may have written."""

from typing import TypeVar

from pydantic import BaseModel, ValidationError

from app.heavy.work import unavailable

Model = TypeVar("Model", bound=BaseModel)


def read_stored(model: type[Model], text: str) -> Model:
    try:
        return model.model_validate_json(text)
    except ValidationError as error:
        first = error.errors(include_input=False)[0]
        raise unavailable(
            "This release cannot read the job, which a later one may have stored "
            f"(at {'/'.join(map(str, first['loc']))})."
        ) from None
