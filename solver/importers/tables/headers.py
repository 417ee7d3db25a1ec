"""The usual names of a task list's columns. The first spelling found is used."""

# ruff: noqa: RUF001

import re
from typing import NamedTuple

from solver.importers.tables.words import UNITS, plain, squeezed, vocabulary

Headers = dict[str, str]

_ID = "id, #, no, nr, n°, nº, №, num, number, ид, идентификатор, код, code, código"
_NAME = "name, nombre, nom, название, наименование, nome, naam, nazwa"
_RESOURCE = "resource name, resource, nombre del recurso, recurso, ressourcenname,"
_RESOURCE += "ressource, nom de la ressource, название ресурса, ресурс"
_UNITS = "units, assignment units, quantity, qty, demand, unidades, cantidad,"
_UNITS += "einheiten, anzahl, unités, quantité, единицы, количество"
_LINK_TYPE = "link type, dependency type, relationship type, relationship"

TASKS: Headers = {
    "id": f"task id, activity id, task code, {_ID}, task no, task number, task #,"
    "activity no, activity number, activity code, job id, job no, id de tarea,"
    "id de actividad, vorgangsnummer, s no, sr no, sl no, № п/п, номер, row, key,"
    "ref, uid, 标识号",
    "unique_id": "unique id",
    "name": "task name, activity name, nombre de tarea, nombre de la tarea,"
    "nombre de actividad, vorgangsname, nom de la tâche, название задачи,"
    f"nome da tarefa, nome attività, taaknaam, nazwa zadania, {_NAME}, title,"
    "task title, наименование работ, 任务名称, 名称, タスク名",
    "description": "task description, activity description,"
    "description, descripción, bezeichnung, beschreibung, libellé, désignation",
    # Either the task's name or, beside a name, its id.
    "task": "task, tasks, activity, activities, job, tarea, actividad, vorgang,"
    "aufgabe, tâche, activité, задача, работа, tarefa, atividade, work item, item",
    "duration": "duration, original duration, planned duration, scheduled duration,"
    "duración, duración programada, dauer, geplante dauer,"
    "durée, длительность, продолжительность, duração, durata, duur, czas trwania,"
    "工期, 期間,"
    "target_drtn_hr_cnt, task duration, activity duration, estimated duration,"
    "expected duration, dur, baseline duration, remaining duration, length, time,"
    "estimate, estimated time, expected time, processing time",
    "predecessors": "predecessor details, predecessors, predecessor, predecesoras,"
    "predecesores, predecesora, predecesor, vorgänger, prédécesseurs, prédécesseur,"
    "предшественники, предшественник, predecessoras, predecessori, poprzedniki,"
    "前置任务, 先行タスク,"
    "voorafgaande taken, predecessor ids, predecessor id, predecessor tasks,"
    "immediate predecessors, immediate predecessor, preceding activities,"
    "preceding activity, pred, preds, pred_list, depends on, dependencies,"
    "dependency, depends, dependent on, prerequisites, blocked by, after,"
    "dependencias, depende de, precedentes, antécédents, abhängigkeiten,"
    "unique id predecessors, wbs predecessors",
    "successors": "successor details, successors, successor, sucesoras, sucesores,"
    "nachfolger, successeurs, последователи, succ, succ_list,"
    "blocking (dependencies)",
    "resources": "resource names, resources, nombres de los recursos,"
    "nombres de recursos, recursos, ressourcennamen, ressourcen, noms ressources,"
    "noms des ressources, noms de ressources, ressources, названия ресурсов, ресурсы,"
    f"nomes dos recursos, nomi risorse, resourcenamen, nazwy zasobów, {_RESOURCE},"
    "资源名称, リソース名,"
    "resource demand, demands, resource_list, required resources, resources required,"
    "resource requirements, assigned resources, resource initials, assigned to,"
    "assignee, assignees, crew, crew size, workers, team, trade, owner, responsible,"
    "responsable, verantwortlich, исполнитель",
    # GanttProject's resources by their ids, with the percentage of each.
    "loads": "assignments",
    "link_type": _LINK_TYPE,
    "lag": "lag, lead/lag, lag/lead",
    "units": _UNITS,
    "level": "outline level, level, nivel de esquema, nivel, gliederungsebene, ebene,"
    "niveau hiérarchique, niveau, уровень структуры, уровень, wbs level, indent,"
    "nível da estrutura de tópicos, 大纲级别, アウトライン レベル",
    "wbs": "outline number, wbs, wbs code, wbs number, wbs id, edt, número de esquema,"
    "psp, psp-code, gliederungsnummer, numéro hiérarchique, сдр, номер в структуре",
    "parent": "parent, parent id, parent task, tarea principal, übergeordnet",
    "start": "start at, start date, start, planned start, scheduled start, comienzo,"
    "inicio, fecha de inicio, fecha inicio, fecha de comienzo, anfang, beginn,"
    "anfangstermin, startdatum, début, date de début, начало, дата начала, begin,"
    "begin date, baseline start, early start",
    "finish": "finish at, finish date, end date, finish, end, planned finish,"
    "planned end, scheduled finish, fin, término, fecha de fin, fecha fin, ende,"
    "fertig stellen, endtermin, enddatum, date de fin, окончание, дата окончания,"
    "baseline finish, baseline end, early finish",
    # The finish, in a list that has nothing else to give a task its length.
    "due": "due date, due on, due",
    "release": "release, release date, not before, start no earlier than",
    "deadline": "deadline, fecha límite, stichtag, échéance, крайний срок",
    "fixed_start": "fixed start",
    "constraint": "constraint type, primary constraint, constraint,"
    "tipo de restricción, einschränkungsart, type de contrainte, тип ограничения",
    "constraint_date": "constraint date, primary constraint date,"
    "fecha de restricción, einschränkungstermin, date de la contrainte,"
    "date de contrainte, дата ограничения",
    "percent": "% complete, percent complete, % done, activity % complete, progress,"
    "completion,"
    "% completado, % abgeschlossen, % achevé, % завершения, % concluída",
    "actual_start": "actual start, comienzo real, akt anfang, aktueller anfang,"
    "début réel, фактическое начало, act_start_date",
    "actual_finish": "actual finish, actual end, fin real, akt ende, aktuelles ende,"
    "fin réelle, фактическое окончание, act_end_date",
    "active": "active, activo, activa, aktiv, actif, активная",
    "summary": "summary, resumen, sammelvorgang, récapitulative, суммарная задача",
    "milestone": "milestone, hito, meilenstein, jalon, веха",
    "priority": "priority, activity leveling priority, leveling priority, prioridad,"
    "priorität, priorité, приоритет, prioridade",
    "weight": "priority weight",
    # These three are read only in our own export.
    "calendar": "calendar",
    "timing": "timing",
    "milestone_at": "milestone at",
}

RESOURCES: Headers = {
    "id": f"resource id, {_ID}",
    "name": f"{_RESOURCE}, {_NAME}, resources, role, trade, crew, team",
    "capacity": "capacity, max units, maximum units, max units/time, availability,"
    "available, units available, capacidad máxima, capacidad, unidades máximas,"
    "disponibilidad, max einheiten, max einh, kapazität, capacité max, capacité,"
    "unités max, макс единиц, максимальное количество единиц, доступность, limit,"
    f"max, maximum, count, headcount, amount, {_UNITS}",
    "type": "type, resource type, tipo, art, typ, тип",
    # These two are read only where tasks have choices.
    "skills": "skills, skill",
    "renewable": "renewable",
    # These four are read only in our own export.
    "calendar": "calendar",
    "unit_cost": "unit cost",
    "max_added": "max added",
    "guess": "guessed capacity",
}

# Further columns of the tasks. They play no part in finding the header.
CHOICES: Headers = {
    "needs": "needs",
    "fixed_mode": "fixed mode",
    "fixed_people": "fixed people",
    "chosen_mode": "chosen mode",
    "chosen_people": "chosen people",
}

MODES: Headers = {
    "task": "task id, activity id, task, activity, id, task name, activity name",
    "mode": "mode, mode id",
    "name": "mode name",
    "duration": TASKS["duration"],
    "resources": TASKS["resources"],
    "units": _UNITS,
    "needs": CHOICES["needs"],
}

# GanttProject's resources, who are one person each.
PEOPLE: Headers = {"id": "id", "name": "name", "role": "default role"}

ASSIGNMENTS: Headers = {
    "task": "task id, activity id, task name, task, activity, nombre de tarea,"
    "vorgangsname, nom de la tâche, название задачи",
    "resource": f"{_RESOURCE}, resource id",
    "units": f"{_UNITS}, budgeted units/time",
}

LINKS: Headers = {
    "predecessor": "predecessor, predecessor id, pred_task_id, from, from task",
    "successor": "successor, successor id, task id, to, to task",
    "link_type": f"{_LINK_TYPE}, type, pred_type",
    "lag": "lag, lag_hr_cnt",
    "calendar": "calendar",
    "through_time_off": "through time off",
}

AVAILABILITY: Headers = {
    "resource": f"{_RESOURCE}, resource id",
    "from": "from, available from",
    "to": "to, until, available to",
    "capacity": "capacity, units, max units",
}

CALENDAR_SHEET: Headers = {
    "project_start": "project start",
    "days": "working days, workdays",
    "hours": "working hours, shifts",
    "holidays": "holidays, holiday, public holidays, non-working days, festivos,"
    "feriados, feiertage, jours fériés, праздники",
}

CALENDAR_DAYS: Headers = {
    "calendar": "calendar",
    "name": "calendar name",
    "day": "day",
    "hours": "shifts",
}

# Only our own export has this table.
PROJECT: Headers = {"name": "project name", "unit": "time unit"}

_BRACKETS = re.compile(r"[(\[].*?[)\]]")
_FILLERS = {"in", "en", "в", "of"}
_DAY_KINDS = {"working", "work", "business", "calendar", "estimated", "est"}
_PREDECESSORS = re.compile(
    r"(immediate|task|activity)?(pred|predecessor|preceding|precedence|prerequisite"
    r"|dependency|dependencies|dependson)s?(activity|activities|task|job)?s?"
    r"(id|no|number|code|name|list)?s?"
)
_DURATION = re.compile(r"(normal|base|total|orig|plan|mean)?(duration|time|required)")


class Heading(NamedTuple):
    field: str
    rank: int  # Lower is a surer name for the field.
    unit: str | None


class Layout:
    """One kind of table: the columns that it can have."""

    def __init__(self, headers: Headers) -> None:
        fields = vocabulary(headers)
        self._headings = {
            spelling: Heading(field, 2 * rank, None)
            for rank, (spelling, field) in enumerate(fields.items())
        }
        self._has_duration = "duration" in headers

    def heading(self, title: str) -> Heading | None:
        if not title or len(title) > 80:
            return None
        if found := self._headings.get(squeezed(title)):
            return found
        # 'Duration (days)', 'Dauer in Tagen', 'Predecessors [ids]', 'Hours'.
        found = self._headings.get(squeezed(_BRACKETS.sub("", title)))
        if not (found or self._has_duration):
            return None
        spaced = plain(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", title))
        words = [word for word in spaced.split() if word not in _FILLERS]
        units = [UNITS[word] for word in words if word in UNITS]
        unit = units[-1] if units else None
        if unit and {"calendar", "elapsed", "corridos"} & set(words):
            unit = f"elapsed {unit}"
        if found:
            return Heading(found.field, found.rank + 1, unit)
        rest = "".join(w for w in words if w not in UNITS and w not in _DAY_KINDS)
        if _PREDECESSORS.fullmatch(rest):
            return Heading("predecessors", 10_000, None)
        if not unit:
            return None
        found = self._headings.get(rest)
        if found and found.field == "duration":
            return Heading("duration", found.rank + 1, unit)
        if (not rest and len(words[-1]) > 3) or _DURATION.fullmatch(rest):
            return Heading("duration", 10_000, unit)
        return None
