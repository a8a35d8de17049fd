import type { Change } from './changes.js';
import { notChanges } from './formats.js';
import { isDeleted, isOsmType, versionOf, XmlObjectReader, type TypedObject, type XmlAttributes } from './xml.js';

const ACTIONS = ['create', 'modify', 'delete'];
const AUGMENTED = "it is one of Overpass's augmented diffs";
const DATA = 'it holds data, in an <osm> element';

/** Reads OsmChange, where each object is within a <create>, <modify> or <delete>. */
export class ChangeXmlReader extends XmlObjectReader {
  private action = '';

  constructor(
    file: string,
    private readonly onChange: (change: Change) => void,
  ) {
    super(file, notChanges);
  }

  override end(): void {
    if (this.root === 'osm') throw notChanges(this.file, DATA);
    super.end();
  }

  protected takes(name: string, _attributes: XmlAttributes, depth: number): boolean {
    // An augmented diff starts as a data file does.
    if (this.root === 'osm') {
      if (name === 'action' || isOsmType(name)) throw notChanges(this.file, name === 'action' ? AUGMENTED : DATA);
      return false;
    }
    if (this.root !== 'osmChange') {
      const detail = name === 'osmAugmentedDiff' ? AUGMENTED : `it starts with <${name}>, not <osmChange>`;
      throw notChanges(this.file, detail);
    }
    if (depth === 2) this.action = name;
    if (!isOsmType(name)) return false;
    if (depth === 3 && ACTIONS.includes(this.action)) return true;
    throw this.fault(`a <${name}> is not directly within <create>, <modify> or <delete>`);
  }

  protected take(typed: TypedObject, attributes: XmlAttributes): void {
    const common = { id: typed.object.id, version: versionOf(attributes), timestamp: attributes.timestamp };
    const isGone = this.action === 'delete' || isDeleted(attributes);
    this.onChange(isGone ? { ...common, type: typed.type, object: undefined } : { ...common, ...typed });
  }
}
