"""The solver: projects in, verified schedules out.

The names in ``__all__`` are public. The modules below this one are not.
"""

from solver.analyses import Analysed, Bottlenecks, Staffing, analyse
from solver.importers import Imported, ProjectWarning, import_project, read
from solver.model.calendar import Calendar
from solver.model.faults import Fault, InvalidInput
from solver.model.parts import Availability, Link, Mode, Resource, Task
from solver.model.project import Project
from solver.model.result import Result, StopReason, TracePoint, Verdict
from solver.model.schedule import Start
from solver.options import Options
from solver.solving import solve
from solver.verifying import verify
from solver.warming import is_compiled, warm_up

__all__ = [
    "Analysed",
    "Availability",
    "Bottlenecks",
    "Calendar",
    "Fault",
    "Imported",
    "InvalidInput",
    "Link",
    "Mode",
    "Options",
    "Project",
    "ProjectWarning",
    "Resource",
    "Result",
    "Staffing",
    "Start",
    "StopReason",
    "Task",
    "TracePoint",
    "Verdict",
    "analyse",
    "import_project",
    "is_compiled",
    "read",
    "solve",
    "verify",
    "warm_up",
]
