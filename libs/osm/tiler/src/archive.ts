import path from 'node:path';
import { VERSION } from '#libs/core/files';
import { loadWorld, openSource, type TileSink } from '#libs/tiles/sources';
import type { TileMetadata, VectorLayer } from '#libs/geo/tile';
import type { Replication } from '#libs/osm/reader';
import { openOutput } from './output.js';
import { compressionOf, type Plan } from './plan.js';
import type { BuildSummary, ReadSummary } from './summary.js';
import { FieldSurvey, type Field } from './tiles/fields.js';
import type { TileTotals } from './stages/tile.js';
import { tilesOfPacket } from './tiles/packet.js';
import type { BuildContext } from './context.js';
import { outputCoordOf, outputMetadataOf, outputScopeOf } from './grid.js';
import { WorkFolder } from './work/work-folder.js';

function vectorLayersOf({ layers }: Plan, fields: Field[]): VectorLayer[] {
  const survey = new FieldSurvey(fields);
  for (const { output, rankAttribute } of layers) if (rankAttribute) survey.add(output, rankAttribute, 'Number', 1);
  for (const { output, pointGroups } of layers)
    if (pointGroups?.mark) survey.add(output, pointGroups.mark, 'Number', 1);

  const built = layers.filter(({ minZoom, maxZoom }) => minZoom <= maxZoom);
  return [...new Set(built.map(({ output }) => output))].map((id) => {
    const parts = built.filter(({ output }) => output === id);
    return {
      id,
      description: parts[0]!.description,
      minzoom: Math.min(...parts.map(({ minZoom }) => minZoom)),
      maxzoom: Math.max(...parts.map(({ maxZoom }) => maxZoom)),
      fields: survey.of(id),
    };
  });
}

export function metadataOf(plan: Plan, fields: Field[], replication?: Replication): TileMetadata {
  const { name, description, version, attribution, minZoom, maxZoom, bounds, center, metadata } = plan.tileset;
  return outputMetadataOf(plan, {
    name,
    description,
    version,
    attribution,
    generator: `Tilewright ${VERSION}`,
    ...(replication?.timestamp && { data_timestamp: replication.timestamp }),
    ...metadata,
    format: 'pbf',
    minzoom: minZoom,
    maxzoom: maxZoom,
    bounds,
    center,
    vector_layers: vectorLayersOf(plan, fields),
  });
}

async function withSink<Result>(
  file: string,
  plan: Plan,
  { options: { draftTag, signal } }: BuildContext,
  merges: boolean,
  fill: (sink: TileSink) => Promise<Result>,
): Promise<Result> {
  const { folderMetadata } = plan.tileset;
  const sink = await openOutput(file, {
    compression: compressionOf(plan),
    tileGrid: plan.grid?.tileGrid,
    draftTag,
    folderMetadata,
    merges,
  });
  const abort = () => void sink.abort();
  signal?.addEventListener('abort', abort);
  try {
    return await fill(sink);
  } finally {
    signal?.removeEventListener('abort', abort);
    await sink.abort();
  }
}

/** The output of a build. It replaces an earlier one only at `finish`. */
export class Archive {
  private constructor(
    private readonly sink: TileSink,
    private readonly plan: Plan,
    private readonly context: BuildContext,
  ) {}

  /** Fails now if `output` could not be written later. */
  static async check(output: string, merges = false): Promise<void> {
    await (await openOutput(output, { merges })).abort();
  }

  static async write(
    output: string,
    plan: Plan,
    context: BuildContext,
    fill: (archive: Archive) => Promise<BuildSummary>,
  ): Promise<BuildSummary> {
    const { merges = false } = context.options;
    const writeTo = (file: string) =>
      withSink(file, plan, context, merges && file === output, (sink) => fill(new Archive(sink, plan, context)));
    if (!plan.hasWorld) return writeTo(output);

    // The world is fitted to the extract's finished tiles, as a server does it.
    const folder = await WorkFolder.open(context.resources.storeFolder);
    try {
      const file = path.join(folder.path, 'extract.pmtiles');
      const summary = await writeTo(file);
      const [extract, { copyWithWorld }] = await Promise.all([openSource({ path: file }), loadWorld()]);
      const { tiles, bytes } = await withSink(output, plan, context, merges, (sink) =>
        copyWithWorld(extract, sink, context.options.signal),
      ).finally(() => extract.close());
      return { ...summary, tiles, tileBytes: bytes, seconds: context.seconds };
    } finally {
      folder.close();
    }
  }

  async add(packet: Uint8Array): Promise<void> {
    const compression = compressionOf(this.plan);
    for (const [coord, data] of tilesOfPacket(packet))
      await this.sink.putTile(outputCoordOf(this.plan, coord), { data, compression });
  }

  async finish(read: ReadSummary, { tiles, bytes, fields }: TileTotals): Promise<BuildSummary> {
    this.context.options.signal?.throwIfAborted();
    const advance = this.context.meter.begin('write');
    await this.sink.finish(metadataOf(this.plan, fields, read.replication));
    advance(1);
    const { bounds, minZoom, maxZoom } = outputScopeOf(this.plan);
    return { ...read, tiles, tileBytes: bytes, bounds, minZoom, maxZoom, seconds: this.context.seconds };
  }
}
