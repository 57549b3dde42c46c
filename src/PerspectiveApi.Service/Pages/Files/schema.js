// The OpenAPI document, as the forms need it. No field of a request is described anywhere else in the pages.

let loaded;

/**
 * A shape has a `type`. It may also have `choices`, the shape of its `items` or `entries`, or `fields`: shapes with a `name` and `description`.
 * @returns A function from the name of a component, or of a problem's type, to its shape.
 */
export async function loadShapes(api) {
  loaded ??= (await api.get('openapi/v1.json')).components.schemas;
  return name => shapeOf(loaded[name] ?? { $ref: loaded.Problem.discriminator.mapping[name] });
}

const resolved = schema => (schema.$ref ? loaded[schema.$ref.split('/').at(-1)] : schema);

function shapeOf(given) {
  const schema = resolved(given.oneOf?.find(choice => choice.type !== 'null') ?? given);
  const properties = (schema.allOf?.map(resolved) ?? [schema]).flatMap(part => Object.entries(part.properties ?? {}));
  return {
    type: [schema.type ?? 'object'].flat().find(type => type !== 'null').replace('integer', 'number'),
    choices: schema.enum ?? schema.examples,
    items: schema.items && shapeOf(schema.items),
    entries: schema.additionalProperties && shapeOf(schema.additionalProperties),
    fields: properties.length === 0 ? undefined
      : properties.map(([name, field]) => ({ name, description: field.description, ...shapeOf(field) })),
  };
}

/** A list such as `constraints`, whose items changes address by name. */
export const isNamedList = shape => Boolean(shape.items?.fields?.some(field => field.name === 'name'));

function withNamedLists(shape, problem, convert) {
  const lists = shape.fields.filter(field => isNamedList(field) && problem[field.name]);
  return { ...problem, ...Object.fromEntries(lists.map(({ name }) => [name, convert(problem[name])])) };
}

/** A problem with each such list as an object by name, which is how the forms hold it. */
export const keyedByName = (shape, problem) =>
  withNamedLists(shape, problem, list => Object.fromEntries(list.map((item, position) => [item.name ?? `#${position}`, item])));

export const listedAgain = (shape, problem) => withNamedLists(shape, problem, Object.values);

export const isObject = value => Boolean(value) && Object.getPrototypeOf(value) === Object.prototype;

/** A user's name, such as `constructor`, may also be one that every object inherits. */
const own = (object, key) => (Object.hasOwn(object, key) ? object[key] : undefined);

/** The JSON Merge Patch that turns one value into another, or undefined if they are the same. */
export function patchBetween(before, after) {
  if (!isObject(before) || !isObject(after)) return JSON.stringify(before ?? null) === JSON.stringify(after ?? null) ? undefined : after ?? null;
  const changes = Object.keys({ ...before, ...after }).map(key => [key, patchBetween(own(before, key), own(after, key))]);
  const patch = changes.filter(([, change]) => change !== undefined);
  return patch.length > 0 ? Object.fromEntries(patch) : undefined;
}
