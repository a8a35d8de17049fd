import type { PostgresConfig } from '#libs/platform/config';
import type { Inventory, Routine } from './inventory.js';
import { cannotPublish, isInteger, named, qualifiedName, type PublishedFunction } from './publication.js';
import { gridOf } from './grids.js';

export type FunctionSettings = PostgresConfig['functions'][number];

/** The inputs that a call fills: z, x, y and maybe the parameters. */
function filledInputs({ inputs }: Routine): Routine['inputs'] {
  return inputs.slice(0, ['json', 'jsonb'].includes(inputs[3]?.type ?? '') ? 4 : 3);
}

function canBeCalled(routine: Routine): boolean {
  const { inputs, optionalInputs } = routine;
  return inputs.slice(0, 3).every(isInteger) && inputs.length - optionalInputs <= filledInputs(routine).length;
}

function returns({ outputs: [tile, ...rest] }: Routine, type: string): boolean {
  return tile === type && ['', 'text', 'varchar'].includes(rest.join());
}

/** One that the config does not list must also show by its inputs' names that it is meant for tiles. */
export function isTileFunction(routine: Routine): boolean {
  const names = routine.inputs.slice(0, 3).map(({ name }) => name.toLowerCase());
  return /^(z|zoom),x,y$/.test(names.join()) && canBeCalled(routine) && returns(routine, 'bytea');
}

/** Of several with one name, that which takes parameters comes first. */
export function findRoutine({ routines }: Inventory, settings: FunctionSettings): Routine {
  const name = `${settings.schema}.${settings.function}`;
  const callable = named(routines, name, qualifiedName).filter(canBeCalled);
  const routine = callable.find((one) => returns(one, settings.encoding ? 'text' : 'bytea'));
  if (routine) return routine;
  if (callable.length === 0) {
    throw cannotPublish(
      `The database has no function ${name}(z integer, x integer, y integer [, json]) that this user may run. Check its name and inputs.`,
    );
  }
  const remedy = 'It must return bytea, or text if it has encoding = "base64" in the config, and may add a text ETag.';
  throw cannotPublish(`The function ${name} returns ${callable[0]!.outputs.join(', ')}. ${remedy}`);
}

export function publishFunction(
  routine: Routine,
  settings: FunctionSettings,
  database: PostgresConfig,
): PublishedFunction {
  const { id, minzoom, maxzoom, name, description, attribution, bounds } = settings;
  return {
    kind: 'function',
    ...{ id, minzoom, maxzoom },
    oid: routine.oid,
    schema: routine.schema,
    name: routine.name,
    comment: routine.comment,
    stated: { name, description, attribution, bounds },
    warnings: [],
    tileGrid: gridOf(settings, database),
    inputs: filledInputs(routine).map(({ type }) => type),
    outputs: routine.outputs,
  };
}
