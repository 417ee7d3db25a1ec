"""Refuses query parameters that would otherwise be passed over in silence."""

import difflib

from fastapi import Request

from app.refusals import Refusal, RequestFault
from app.root_path import route_path
from solver.model.faults import MAX_FAULTS, listing, printable, quote


def check_query_names(request: Request) -> None:
    """FastAPI ignores an unknown parameter, and all but the last of a repeated one."""
    operations = request.app.state.routes.operations(route_path(request.scope))
    known = {
        parameter["name"]: parameter["schema"].get("type")
        for parameter in operations.get(request.method, {}).get("parameters", ())
        if parameter["in"] == "query"
    }
    faults = []
    for name in list(request.query_params)[:MAX_FAULTS]:
        if name not in known:
            detail = f"Unknown query parameter {quote(name)}; {_hint(name, [*known])}"
        elif known[name] != "array" and len(request.query_params.getlist(name)) > 1:
            detail = f"The query parameter {quote(name)} is given more than once."
        else:
            continue
        faults.append(
            RequestFault(pointer="", parameter=printable(name), detail=detail)
        )
    if faults:
        raise Refusal.of_faults(faults)


def _hint(name: str, known: list[str]) -> str:
    if nearest := difflib.get_close_matches(name[:40].lower(), known, n=1):
        return f"did you mean {quote(nearest[0])}?"
    return f"known are {listing(known)}." if known else "this route takes none."
