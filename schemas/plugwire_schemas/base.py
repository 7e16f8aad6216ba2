"""The types that all messages are made of."""

from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field

from plugwire_schemas.limits import MAX_CHANNELS, MAX_POINTS, MAX_SECONDS


class Call(BaseModel):
    """The parameters of a method. A name that it does not know is refused."""

    model_config = ConfigDict(
        extra="forbid",
        strict=True,
        allow_inf_nan=False,
        defer_build=True,
        use_attribute_docstrings=True,
    )


class Data(BaseModel):
    """What the server sends. Later servers may add fields."""

    model_config = ConfigDict(defer_build=True, use_attribute_docstrings=True)


Name = Annotated[str, Field(min_length=1, max_length=200)]
ParamName = Annotated[int | Name, Field(description="The parameter's key or ID.")]
Normalized = Annotated[float, Field(ge=0, le=1)]
Seconds = Annotated[float, Field(ge=0, le=MAX_SECONDS)]
Index = Annotated[int, Field(ge=0, le=1_000_000)]
Channels = Annotated[
    list[Annotated[int, Field(ge=0, lt=MAX_CHANNELS)]], Field(max_length=MAX_CHANNELS)
]
Point = Annotated[tuple[Seconds, Normalized], Field(strict=False)]
Points = Annotated[list[Point], Field(max_length=MAX_POINTS, fail_fast=True)]
Mode = Literal["off", "read", "touch", "latch", "write"]
