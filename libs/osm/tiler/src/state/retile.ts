// Makes the stale layers of a cell's tiles again. The other layers keep their bytes. It runs on any thread.
import { PbfReader } from 'pbf';
import { firstAtLeast } from '#libs/osm/reader';
import { formatCoord, type TileCoord } from '#libs/geo/tile';
import { encodeMvt } from '#libs/geo/vector-tile';
import type { Band } from '../features/cells.js';
import type { Plan } from '../plan.js';
import type { Cuts } from '../stages/harvest.js';
import { CUTS, fileOf } from '../stages/task.js';
import type { TileTrailer } from '../stages/tile.js';
import { outputsOf, tilesOfCell, type Feature } from '../tiles/cell.js';
import { TileCompressor } from '../tiles/compress.js';
import { CROWD_FEATURES, mayBeCrowded, squareCountOf, type Digests } from '../tiles/crowd.js';
import { CellLoader, FeatureReader } from '../tiles/load-cell.js';
import { tilesOfPacket } from '../tiles/packet.js';
import type { Exchange } from '../work/exchange.js';
import { RunIndex } from '../work/run.js';
import type { Spool } from '../work/spool.js';
import { isSameFeature, ownerOf } from './cell-patcher.js';
import { emptyLayer, unpackCell, type PackedLayer, type Stored } from './packed-cell.js';
import type { Retiled, StaleCell } from './stale-cells.js';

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

const NOTHING = new Uint8Array();
const NOT_STORED: Stored = () => NOTHING;

/** What a layer of a stale cell is made from. */
interface LayerSource extends PackedLayer {
  number: number;
  /** It has become crowded or stopped being so, which changes all its tiles. */
  hasTurned: boolean;
  /** Where it is crowded, the digests that still hold. */
  kept?: Map<number, Stored>;
  /** The others, as they were. */
  outdated?: Map<number, Stored>;
}

function sourceOf(number: number, packed: PackedLayer, cell: StaleCell, band: Band): LayerSource {
  const { features = 0, latest = 0 } = cell.growth.find(({ layer }) => layer === number) ?? {};
  const [was, is] = [features - latest, features].map(
    (growth) => mayBeCrowded(band) && packed.count + growth >= CROWD_FEATURES,
  );
  if (!is || !was) return { ...packed, number, hasTurned: was !== is, kept: is ? new Map() : undefined };
  const kept = new Map(
    Array.from({ length: squareCountOf(band) }, (_, square) => [square, packed.digests.get(square) ?? NOT_STORED]),
  );
  for (const { layer, square, digest } of cell.digests) if (layer === number) kept.set(square, () => digest);
  const squares = cell.staleSquares.filter(({ layer }) => layer === number).map(({ square }) => square);
  const outdated = new Map(squares.map((square) => [square, kept.get(square)!]));
  for (const square of squares) kept.delete(square);
  return { ...packed, number, hasTurned: false, kept, outdated };
}

/** Most small changes are lost when a square is generalised, and a tile that joins digests is dear to make. */
function differAt(zoom: number, outdated: Map<number, Stored>, digests: Digests): boolean {
  const featuresOf = (digest: Uint8Array = NOTHING) =>
    new FeatureReader().read([digest]).filter(({ style }) => style.minZoom === zoom);
  return [...outdated].some(([square, read]) => {
    const [was, is] = [featuresOf(read()), featuresOf(digests.get(square))];
    return was.length !== is.length || was.some((feature, i) => !isSameFeature(feature, is[i]!));
  });
}

function load(loader: CellLoader, sources: LayerSource[], { extents }: StaleCell): void {
  const owners = new Set(extents.map(({ owner }) => owner));
  const reader = new FeatureReader();
  const addUnlessChanged = (feature: Feature) => owners.has(ownerOf(feature)) || loader.add(feature);
  for (const { number, rest, squares, kept } of sources) {
    if (kept) loader.crowd(number, new Map([...kept].map(([square, read]) => [square, read()])));
    const pieces = [...rest, ...[...squares].flatMap(([square, own]) => (kept?.has(square) ? [] : own))];
    for (const read of pieces) reader.forEach(read(), addUnlessChanged);
  }
  const numbers = new Set(sources.map(({ number }) => number));
  for (const { extent } of extents)
    reader.forEach(extent, (feature) => numbers.has(feature.style.layer) && loader.add(feature));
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

  retile(staleCell: StaleCell, spool: Spool): Retiled {
    const { plan, compressor } = this;
    const { key, stale, tiles } = staleCell;
    const { layers, packet } = this.inBase(key);
    const loader = new CellLoader(plan, key, spool);

    const all = plan.layers.map((_, number) =>
      sourceOf(number, layers.get(number) ?? emptyLayer(), staleCell, loader.band),
    );
    const outputOf = (layer: number) => plan.layers[layer]!.output;
    const turned = all.filter(({ hasTurned }) => hasTurned).map(({ number }) => outputOf(number));
    const outputs = new Set([...turned, ...stale.map(({ layer }) => outputOf(layer))]);
    const sources = all.filter(({ number }) => outputs.has(outputOf(number)));
    load(loader, sources, staleCell);
    const cell = loader.finish();
    const digests = sources.flatMap(({ number: layer, kept }) => {
      const squares = kept ? [...Array(squareCountOf(loader.band)).keys()].filter((square) => !kept.has(square)) : [];
      return squares.map((square) => ({ layer, square, digest: loader.digests.get(layer)!.get(square) ?? NOTHING }));
    });
    const staleOutputs = new Map<string, Set<string>>();
    const differs: boolean[][] = all.map(() => []);
    for (const { layer, bySquare, ...coord } of stale) {
      const { outdated } = all[layer]!;
      if (
        bySquare &&
        outdated &&
        !(differs[layer]![coord.z] ??= differAt(coord.z, outdated, loader.digests.get(layer)!))
      )
        continue;
      const name = formatCoord(coord);
      staleOutputs.set(name, (staleOutputs.get(name) ?? new Set(turned)).add(outputOf(layer)));
    }
    const wanted = (coord: TileCoord) =>
      staleOutputs.get(formatCoord(coord)) ?? (turned.length > 0 ? new Set(turned) : undefined);
    const oldTiles = new Map<string, Uint8Array | null>(
      [...tilesOfPacket(packet)].map(([coord, data]) => [formatCoord(coord), data]),
    );
    for (const tile of tiles) oldTiles.set(formatCoord(tile), tile.data);

    const made: Retiled['tiles'] = [];
    for (const [coord, remade] of tilesOfCell(plan, cell, wanted)) {
      const oldData = oldTiles.get(formatCoord(coord));
      const oldTile = oldData ? compressor.decompress(oldData) : new Uint8Array();
      const kept = layersOfTile(oldTile);
      const layerBytesOf = (output: string) =>
        wanted(coord)!.has(output) ? encodeMvt(remade.filter(({ name }) => name === output)) : (kept.get(output) ?? []);
      const tile = Buffer.concat(outputsOf(plan).flatMap(layerBytesOf));
      if (tile.equals(oldTile)) continue;
      made.push({
        ...coord,
        data: tile.length > 0 ? Uint8Array.from(compressor.compress(tile)) : null,
        oldBytes: oldData?.length ?? 0,
      });
    }
    return { key, tiles: made, digests };
  }

  private inBase(key: number): { layers: Map<number, PackedLayer>; packet: Uint8Array } {
    const number = firstAtLeast(this.lastKeys, key);
    if (number === this.lastKeys.length) return { layers: new Map(), packet: NOTHING };
    const file = fileOf('tile', number);
    if (this.open?.number !== number) {
      const { cells, packets } = this.base.trailerSync<TileTrailer>(file);
      this.open = {
        number,
        cells: new RunIndex(this.base, [file, cells!]),
        packets: new RunIndex(this.base, [file, packets]),
      };
    }
    const layers = unpackCell(this.open.cells.get(key) ?? NOTHING, (section) => this.base.readSync(file, section));
    return { layers, packet: this.open.packets.get(key) ?? NOTHING };
  }
}
