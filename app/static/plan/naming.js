// The server's messages name tasks and resources by id. A planner knows them by name.

// A list of ids in quotes, such as 'a', 'b' and 'c'.
const LIST = /(?<!\w)'[^']+'(?:(?:, | and )'[^']+')*(?!\w)/g;
// A task and a resource can share an id, so the words before a list say which is meant.
const BEFORE_RESOURCES = /(resources?|(\d|capacity|availability) of|demand for|assigned|lacks)\s$/i;
const BEFORE_OTHERS =
  /(skills?|modes?( are)?|calendars?|field|mean|among|algorithm|(needs|assigned|more) for|unknown \w+|the id)\s$/i;

/** By id. Where a name is not enough to tell two apart, the id goes with it. */
function namesOf(items) {
  const named = Array.isArray(items) ? items.filter((item) => item?.id != null) : [];
  const namesakes = Map.groupBy(named, ({ name }) => name);
  const words = ({ id, name }) => {
    if (!name || typeof name !== "string") return `'${id}'`;
    return namesakes.get(name).length > 1 ? `“${name}” (${id})` : `“${name}”`;
  };
  return new Map(named.map((item) => [String(item.id), words(item)]));
}

/** Gives a function that puts a project's names into a message. What it does not know stays. */
export function inNames(project) {
  const [tasks, resources] = [namesOf(project?.tasks), namesOf(project?.resources)];
  return (message) =>
    message.replace(LIST, (list, at) => {
      const before = message.slice(0, at);
      if (BEFORE_OTHERS.test(before)) return list;
      const names = BEFORE_RESOURCES.test(before) ? resources : tasks;
      return list.replace(/'([^']+)'/g, (quoted, id) => names.get(id) ?? quoted);
    });
}
