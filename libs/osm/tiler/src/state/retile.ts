// Makes the stale layers of a cell's tiles again. The other layers keep their bytes. It runs on any thread.
import { PbfReader } from 'pbf';
import { firstAtLeast } from '#libs/osm/reader';
import type { TileCoord } from '#libs/geo/tile';
import { encodeMvt } from '#libs/geo/vector-tile';
import type { Plan } from '../plan.js';
import type { Cuts } from '../stages/harvest.js';
import { CUTS, fileOf } from '../stages/task.js';
import type { TileTrailer } from '../stages/tile.js';
import { outputsOf, tilesOfCell } from '../tiles/cell.js';
import { TileCompressor } from '../tiles/compress.js';
import { CellLoader, extentsOfPackedCell, FeatureReader } from '../tiles/load-cell.js';
import { tilesOfPacket } from '../tiles/packet.js';
import type { Exchange } from '../work/exchange.js';
import { RunIndex } from '../work/run.js';
import type { Spool } from '../work/spool.js';
import { ownerOf } from './cell-patcher.js';

export type ChangedTile = TileCoord & { data: Uint8Array | null };

/** What the state's changes have for a cell. */
export interface StaleCell {
  key: number;
  stale: (TileCoord & { layer: number })[];
  extents: { owner: number; extent: Uint8Array }[];
  tiles: ChangedTile[];
}

export interface Retiled {
  key: number;
  /** `oldBytes` is 0 for a new tile. */
  tiles: (ChangedTile & { oldBytes: number })[];
}

export const nameOfTile = ({ z, x, y }: TileCoord) => `${z}/${x}/${y}`;

/** Each as it stands in the tile, with its tag and length. */
function layersOfTile(tile: Uint8Array): Map<string, Uint8Array> {
  const layers = new Map<string, Uint8Array>();
  const pbf = new PbfReader(tile);
  for (let start = 0; pbf.nextField(); start = pbf.pos) {
    const end = pbf.readVarint() + pbf.pos;
    while (pbf.nextField(end) > 1);
    layers.set(pbf.readString(), tile.subarray(start, end));
    pbf.pos = end;
  }
  return layers;
}

export class Retiler {
  private readonly compressor: TileCompressor;
  private readonly lastKeys: number[];
  private open?: { number: number; cells: RunIndex; packets: RunIndex };

  constructor(
    private readonly plan: Plan,
    private readonly base: Exchange,
  ) {
    this.compressor = new TileCompressor(plan);
    this.lastKeys = base.trailerSync<Cuts>(CUTS).ranges.map(([, last]) => last);
  }

  retile({ key, stale, extents, tiles }: StaleCell, spool: Spool): Retiled {
    const { plan, compressor } = this;
    const staleOutputs = new Map<string, Set<string>>();
    for (const tile of stale)
      staleOutputs.set(
        nameOfTile(tile),
        (staleOutputs.get(nameOfTile(tile)) ?? new Set<string>()).add(plan.layers[tile.layer]!.output),
      );
    const outputs = new Set(stale.map(({ layer }) => plan.layers[layer]!.output));
    const isNeeded = (layer: number) => outputs.has(plan.layers[layer]!.output);

    const { cell: packed = new Uint8Array(), packet = new Uint8Array() } = this.inBase(key);
    const owners = new Set(extents.map(({ owner }) => owner));
    const reader = new FeatureReader();
    const loader = new CellLoader(plan, key, spool);
    for (const [layer, extent] of extentsOfPackedCell(packed))
      if (isNeeded(layer)) reader.forEach(extent, (feature) => owners.has(ownerOf(feature)) || loader.add(feature));
    for (const { extent } of extents)
      reader.forEach(extent, (feature) => isNeeded(feature.style.layer) && loader.add(feature));
    const cell = loader.finish();
    const oldTiles = new Map<string, Uint8Array | null>(
      [...tilesOfPacket(packet)].map(([coord, data]) => [nameOfTile(coord), data]),
    );
    for (const tile of tiles) oldTiles.set(nameOfTile(tile), tile.data);

    const made: Retiled['tiles'] = [];
    for (const [coord, layers] of tilesOfCell(plan, cell, (each) => staleOutputs.get(nameOfTile(each)))) {
      const oldData = oldTiles.get(nameOfTile(coord));
      const oldTile = oldData ? compressor.decompress(oldData) : new Uint8Array();
      const kept = layersOfTile(oldTile);
      const bytesOf = (output: string) =>
        staleOutputs.get(nameOfTile(coord))!.has(output)
          ? encodeMvt(layers.filter(({ name }) => name === output))
          : (kept.get(output) ?? []);
      const tile = Buffer.concat(outputsOf(plan).flatMap(bytesOf));
      if (tile.equals(oldTile)) continue;
      made.push({
        ...coord,
        data: tile.length > 0 ? Uint8Array.from(compressor.compress(tile)) : null,
        oldBytes: oldData?.length ?? 0,
      });
    }
    return { key, tiles: made };
  }

  private inBase(key: number): { cell?: Uint8Array; packet?: Uint8Array } {
    const number = firstAtLeast(this.lastKeys, key);
    if (number === this.lastKeys.length) return {};
    if (this.open?.number !== number) {
      const file = fileOf('tile', number);
      const { cells, packets } = this.base.trailerSync<TileTrailer>(file);
      this.open = {
        number,
        cells: new RunIndex(this.base, [file, cells!]),
        packets: new RunIndex(this.base, [file, packets]),
      };
    }
    return { cell: this.open.cells.get(key), packet: this.open.packets.get(key) };
  }
}
