"""The ``[epanet]`` table: what only EPANET needs, kept so that a network can go back to it unchanged."""

from typing import Annotated, Literal

from pydantic import Field, StringConstraints

from station.inputs.model import Table
from station.inputs.quantity import Quantity

# The options that steer EPANET's iterations.
ITERATION_OPTIONS = (
    *("UNBAlanced", "DAMPLIMIT", "FLOWCHANGE", "HEADERROR", "TRIALs", "ACCUracy", "HTOL", "QTOL", "RQTOL"),
    *("CHECKFREQ", "MAXCHECK"),
)
OPTION_LINE = rf"^({'|'.join(ITERATION_OPTIONS).upper()})( [A-Za-z0-9.+-]{{1,30}}){{1,2}}$"
Step = Annotated[float, Quantity("time", ge=1)]


class EpanetSettings(Table):
    """Written into an .inp file by ``station convert``. Nothing here changes a result of station's own."""

    units: Literal["CFS", "GPM", "MGD", "IMGD", "AFD", "LPS", "LPM", "MLD", "CMH", "CMD", "CMS"] | None = Field(
        None, description="The flow unit, which also chooses feet or metres; LPS by default."
    )
    hydraulic_step: Step | None = Field(None, description="EPANET's time step; 5 min by default.")
    rule_step: Step | None = Field(None, description="How often EPANET tests its rules.")
    start_clock: Annotated[float, Quantity("time", ge=0, lt=86400)] | None = Field(
        None, description="The time since midnight at the start, if neither [time] nor a rule gives it."
    )
    options: list[Annotated[str, StringConstraints(pattern=OPTION_LINE)]] = Field(
        [], description='Options of its iterations, such as "TRIALS 40".'
    )
