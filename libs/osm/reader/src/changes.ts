import fs from 'node:fs';
import { formatOf, notChanges, openFile, textOf } from './formats.js';
import type { OsmNode, OsmRelation, OsmWay } from './objects.js';

/** `object` is what it has become, and undefined if it was deleted. To create and to modify are the same. */
export type Change = {
  id: number;
  version: number | undefined;
  /** ISO 8601, as the file has it. */
  timestamp?: string;
} & (
  | { type: 'node'; object: OsmNode | undefined }
  | { type: 'way'; object: OsmWay | undefined }
  | { type: 'relation'; object: OsmRelation | undefined }
);

function isGzipped(name: string): boolean {
  const file = openFile(name);
  try {
    const format = formatOf(file, notChanges);
    if (format === 'pbf') throw notChanges(name, 'it is a PBF file');
    return format === 'gzip';
  } finally {
    fs.closeSync(file.fd);
  }
}

/**
 * Gives each change of an OsmChange file, plain or gzipped, in the file's order. One object may come several times.
 * A fault may show only at the file's end, so apply nothing for good until this has resolved.
 */
export async function readChanges(file: string, take: (change: Change) => void, signal?: AbortSignal): Promise<void> {
  const { ChangeXmlReader } = await import('./change-xml.js');
  const reader = new ChangeXmlReader(file, take);
  for await (const text of textOf(file, isGzipped(file))) {
    signal?.throwIfAborted();
    reader.write(text);
  }
  reader.end();
}
