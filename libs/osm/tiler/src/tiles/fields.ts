import type { MvtAttributes } from '#libs/geo/vector-tile';

export type FieldType = 'String' | 'Number' | 'Boolean';

/** A layer's name in the tiles, an attribute, a type that it was seen to have, and how often. */
export type Field = [layer: string, key: string, type: FieldType, uses: number];

/** Counts which attributes each layer has, for the archive's metadata. An update takes away as well as adds. */
export class FieldSurvey {
  private readonly layers = new Map<string, Map<string, Record<FieldType, number>>>();

  constructor(fields: Field[] = []) {
    for (const field of fields) this.add(...field);
  }

  note(layer: string, attributes: MvtAttributes, uses: number): void {
    for (let i = 0; i < attributes.length; i += 2) {
      const value = attributes[i + 1];
      const type = typeof value === 'string' ? 'String' : typeof value === 'number' ? 'Number' : 'Boolean';
      this.add(layer, attributes[i] as string, type, uses);
    }
  }

  add(layer: string, key: string, type: FieldType, uses: number): void {
    let keys = this.layers.get(layer);
    if (!keys) this.layers.set(layer, (keys = new Map<string, Record<FieldType, number>>()));
    let counts = keys.get(key);
    if (!counts) keys.set(key, (counts = { String: 0, Number: 0, Boolean: 0 }));
    counts[type] += uses;
  }

  list(): Field[] {
    const fields = [...this.layers].flatMap(([layer, keys]) =>
      [...keys].flatMap(([key, counts]) =>
        Object.entries(counts).map(([type, uses]) => [layer, key, type, uses] as Field),
      ),
    );
    return fields.filter(([, , , uses]) => uses !== 0);
  }

  /** In order of name. An attribute of more than one type is a string, as MBTiles has it. */
  of(layer: string): Record<string, FieldType> {
    const types = new Map<string, FieldType>();
    for (const [name, key, type] of this.list()) if (name === layer) types.set(key, types.has(key) ? 'String' : type);
    return Object.fromEntries([...types].sort(([a], [b]) => (a < b ? -1 : 1)));
  }
}
