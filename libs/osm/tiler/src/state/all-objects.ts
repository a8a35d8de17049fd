// Goes through all the objects that a state has after an update, and writes them as a PBF to build a new base from.
import fs from 'node:fs';
import { encodeBlock, encodeHeader, frameBlock, type OsmHeader, type OsmNode, type OsmObjects } from '#libs/osm/reader';
import type { OsmType } from '#libs/osm/profile';
import { unwritable } from '../context.js';
import { SortedIds } from '../work/id-set.js';
import type { BaseObjects } from './base-objects.js';
import type { ChangesFile } from './changes-file.js';
import { typeNumberOf, type ObjectOf, type ObjectView } from './object-view.js';

const OBJECTS_PER_BLOCK = { node: 8000, way: 4000, relation: 500 };

export class AllObjects {
  constructor(
    private readonly base: BaseObjects,
    private readonly changes: ChangesFile,
    private readonly after: ObjectView,
  ) {}

  nodes(withTags = false): AsyncGenerator<OsmNode[]> {
    return this.merged('node', this.base.allNodes(withTags));
  }

  async writePbf(file: string, header: OsmHeader): Promise<void> {
    const handle = await fs.promises.open(file, 'w');
    const write = (bytes: Buffer) =>
      handle.writeFile(bytes).catch((cause: unknown) => Promise.reject(unwritable(file, cause)));
    const writeBlock = (objects: Partial<OsmObjects>) => write(frameBlock('OSMData', encodeBlock(objects)));
    try {
      await write(frameBlock('OSMHeader', encodeHeader(header)));
      for await (const nodes of this.nodes(true)) await writeBlock({ nodes });
      for await (const ways of this.merged('way', [this.base.all('ways')])) await writeBlock({ ways });
      for await (const relations of this.merged('relation', [this.base.all('relations')]))
        await writeBlock({ relations });
    } finally {
      await handle.close();
    }
  }

  /** A block's worth at a time, in order of id if the base is. */
  private async *merged<Type extends OsmType>(
    type: Type,
    inBase: AsyncIterable<Iterable<ObjectOf[Type]>> | Iterable<ObjectOf[Type]>[],
  ): AsyncGenerator<ObjectOf[Type][]> {
    const number = typeNumberOf(type);
    const ids = this.changes.numbers(
      'SELECT id FROM objects WHERE type = ? UNION SELECT id FROM incoming WHERE type = ? ORDER BY id',
      number,
      number,
    );
    const changed = new SortedIds(ids);
    const objects: ObjectOf[Type][] = [];
    let next = 0;
    function* changedUpTo(view: ObjectView, last: number) {
      while (next < ids.length && ids[next]! <= last) {
        const object = view.get(type, ids[next++]!);
        if (object && objects.push(object) >= OBJECTS_PER_BLOCK[type]) yield objects.splice(0);
      }
    }
    for await (const some of inBase) {
      for (const object of some) {
        if (ids[next]! <= object.id) yield* changedUpTo(this.after, object.id);
        if (!changed.has(object.id) && objects.push(object) >= OBJECTS_PER_BLOCK[type]) yield objects.splice(0);
      }
    }
    yield* changedUpTo(this.after, Infinity);
    if (objects.length > 0) yield objects;
  }
}
