"""The bodies of the JSON routes. No field takes a path or an address: a file is an upload's id."""

from dataclasses import fields
from typing import TYPE_CHECKING, Annotated, Any, Literal, TypeAlias

from pydantic import BaseModel, ConfigDict, Field, create_model

from tailrace.readers.options import LogOptions

FileId: TypeAlias = Annotated[
    str, Field(pattern=r"^[0-9a-f]{32}$", description="The id that /api/files gave")
]
Typed: TypeAlias = Annotated[
    bool | int | float | str, Field(description="A number, or the text that a user typed")
]
Values: TypeAlias = dict[str, Typed | list[Typed]]
Download: TypeAlias = Literal[
    "report.html", "workbook.xlsx", "result.json", "study.toml", "series.csv", "model.inp"
]


class _Body(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)


if TYPE_CHECKING:
    Log = _Body
else:
    Log = create_model(
        "Log",
        __base__=_Body,
        __doc__="What a log does not say of itself, as the command line's flags give it.",
        **{
            option.name: (str | None, Field(None, description=option.metadata["help"]))
            for option in fields(LogOptions)
        },
    )


class Assumed(_Body):
    assumptions: Values = Field({}, description="Those that differ from the preset, by name")


class Logs(Assumed):
    files: list[FileId] = Field([], max_length=2000, description="Logs, or EPANET models")
    log: Log = Log()


class AtSite(Logs):
    valve: str | None = Field(None, description="The valve of a model that is the site")
    tariff: FileId | None = None


class Machines(_Body):
    catalogue: FileId | None = None
    prototype: FileId | None = None


class Read(AtSite):
    """What was read from a site's files."""

    command: Literal["read"]


class Select(AtSite, Machines):
    command: Literal["select"]


class Evaluate(AtSite, Machines):
    command: Literal["evaluate"]
    bep_flow_lps: Typed | None = None
    bep_head_m: Typed | None = None
    speed_rpm: Typed | None = None
    efficiency: Typed | None = None
    pump: str | list[str] | None = None


class Map(AtSite, Machines):
    command: Literal["map"]
    flow_range: str | None = Field(None, description="FIRST:LAST:STEP or FIRST:LAST, in L/s")
    head_range: str | None = Field(None, description="The same, in m")
    speed_rpm: Typed | None = None


class Export(AtSite, Machines):
    """The model with the best fixed-speed plant at `valve`, and what EPANET makes of it."""

    command: Literal["export"]


class Screen(Logs, Machines):
    command: Literal["screen"]
    valves: list[str] | None = None
    budget: Typed | None = None


class Place(Assumed):
    command: Literal["place"]
    catalogue: FileId | None = None
    files: list[FileId] = Field(min_length=1, max_length=1, description="One EPANET model")
    sweep: bool = False


class Convert(_Body):
    command: Literal["convert"]
    to: str
    bep_flow_lps: Typed | None = None
    bep_head_m: Typed | None = None
    efficiency: Typed | None = None
    model: str | None = None


class Size(AtSite):
    command: Literal["size"]
    prototype: FileId | None = None
    max_flow_lps: Typed | None = None
    available_head_m: Typed | None = None
    goal: str = "energy"
    at_limit: str = "keep-flow"
    speed_rpm: Typed | None = None


class Curves(AtSite):
    command: Literal["curves"]
    points: FileId


Command: TypeAlias = (
    Read | Select | Evaluate | Map | Export | Screen | Place | Convert | Size | Curves
)


class StudyRequest(Assumed):
    file: FileId | None = Field(None, description="A study file, or the JSON of a result")


class Study(BaseModel):
    assumptions: dict[str, Any] = Field(description="Every assumption")
    text: str = Field(description="The study file")


class Upload(BaseModel):
    id: FileId
    name: str


class Problem(BaseModel):
    message: str
    field: str | None = Field(default=None, description="The option or assumption that settles it")
    choices: list[str] = Field(default=[], description="Values that the field could take")


class Failure(BaseModel):
    error: Problem


class Progress(BaseModel):
    stage: str
    done: int
    total: int = Field(description="Zero where it is not known")


class Status(BaseModel):
    id: str
    state: Literal["running", "done", "failed", "cancelled"] = "running"
    progress: Progress | None = None
    error: Problem | None = None


class JobAnswer(Status):
    """A job. Once it is done, it has a result, downloads and a view."""

    result: dict[str, Any] | None = Field(None, description="What the command prints with --json")
    downloads: list[Download] = []
    view: dict[str, Any] | None = Field(None, description="For the page; may change in any release")
