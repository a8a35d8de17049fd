// Writes the schema out as Markdown, for docs/reference/configuration.md.
import { z } from 'zod';
import { everySource } from '../schema/sources.js';
import { configSchema } from '../schema/index.js';
import { childOf, coreOf, isOptional, shapeOf, type Schema } from '../walk.js';

type Shape = Record<string, Schema>;

const TYPE_NAMES: Record<string, string> = { string: 'text', object: 'table', record: 'table', tuple: 'list' };

const code = (value: unknown) => `\`${JSON.stringify(value).replaceAll('","', '", "')}\``;
const metaOf = (schema: Schema) => ({ ...z.globalRegistry.get(coreOf(schema)), ...z.globalRegistry.get(schema) });

function typeOf(schema: Schema): string {
  const core = coreOf(schema);
  const { holds } = metaOf(core);
  if (typeof holds === 'string') return holds;
  if (core instanceof z.ZodEnum) return core.options.map(code).join(', ');
  if (core instanceof z.ZodLiteral) return [...core.values].map(code).join(', ');
  if (core instanceof z.ZodArray) return 'list';
  if (core instanceof z.ZodUnion) return core.options.map(typeOf).join(' or ');
  return TYPE_NAMES[core._zod.def.type] ?? core._zod.def.type;
}

function defaultOf(schema: Schema): string {
  if (!isOptional(schema)) return 'required';
  const { data } = z.safeParse(schema, undefined);
  return data === undefined ? '' : code(data);
}

function keyTable(keys: [string, Schema][]): string[] {
  const row = (cells: string[]) => `| ${cells.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`;
  const rows = keys.map(([key, schema]) =>
    row([`\`${key}\``, typeOf(schema), defaultOf(schema), metaOf(schema).description ?? '']),
  );
  return rows.length > 0 ? [['| Key | Type | Default | Meaning |', '|---|---|---|---|', ...rows].join('\n')] : [];
}

/** The table, or list of tables, that a key holds. */
function tablesIn(schema: Schema): { isList: boolean; item: Schema } | undefined {
  const core = coreOf(schema);
  const item = core instanceof z.ZodArray ? coreOf(core.element) : core;
  const isTable = item instanceof z.ZodObject || item instanceof z.ZodDiscriminatedUnion;
  return isTable ? { isList: item !== core, item } : undefined;
}

function sourceTypes(options: readonly Schema[], path: string[]): string[] {
  const types = options.flatMap((option) => {
    const { type, ...shape } = shapeOf(option)!;
    const ownKeys = Object.entries(shape).filter(([key, schema]) => schema !== (everySource as Shape)[key]);
    const heading = `#### \`type = ${typeOf(type!).slice(1)}`;
    return [heading, metaOf(option).description ?? '', ...describeShape(Object.fromEntries(ownKeys), path)];
  });
  return [...describeShape(everySource, path), ...types];
}

function describeShape(shape: Shape, path: string[]): string[] {
  const blocks = keyTable(Object.entries(shape).filter(([, schema]) => !tablesIn(schema)));
  for (const [key, schema] of Object.entries(shape)) {
    if (key === 'tile_grids') {
      const grid = childOf(schema, undefined, 'NAME')!;
      blocks.push('### `[tile_grids.NAME]`', ...describeShape(shapeOf(grid)!, [key]));
    }
    const tables = tablesIn(schema);
    if (!tables) continue;
    const { isList, item } = tables;
    const inner = [...path, key];
    const header = isList ? `[[${inner.join('.')}]]` : `[${inner.join('.')}]`;
    blocks.push(`${path.length > 0 ? '####' : '###'} \`${header}\``, metaOf(schema).description ?? '');
    // It has the keys of the table before it.
    if (key === 'more_postgres') continue;
    const isUnion = item instanceof z.ZodDiscriminatedUnion;
    blocks.push(...(isUnion ? sourceTypes(item.options, inner) : describeShape(shapeOf(item)!, inner)));
  }
  return blocks;
}

export function keyReference(): string {
  return ['### Top level', ...describeShape(configSchema.shape, [])].filter(Boolean).join('\n\n');
}
