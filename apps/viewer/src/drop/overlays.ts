// The files that lie over the map. They outlast a change of style, and of page.
import { computed, signal } from '@preact/signals';
import { isOnEarth, sameGrid, type TileGrid } from '#libs/geo/tile-grid';
import { drawTiles, layerColour, layerIdsOf, type Drawing } from '../map/drawing.js';
import type { TileJson } from '../server/overview.js';
import { asError } from '../ui/use-loaded.js';
import { PALETTE, type Colouring } from './colour-by.js';
import { formatOf, unsupported, type OpenedFile, type OpenedTiles } from './formats.js';

export interface Overlay {
  /** From 1, in the order of dropping. */
  serial: number;
  file: File;
  colour: string;
  isShown: boolean;
  hiddenLayers: string[];
  /** In place of `colour`. */
  colouring?: Colouring;
  /** Absent until the file has been read. */
  opened?: OpenedFile;
  /** How much of an upload has been sent. */
  progress?: number;
  /** Why it could not be opened or, once it is, removed. */
  error?: Error;
  removal: AbortController;
}

export const overlays = signal<Overlay[]>([]);

/** The map takes these, and flies to show them all. */
export const wantedInSight = signal<OpenedTiles[]>([]);

let lastSerial = 0;

export const tilesOf = ({ opened }: Overlay) => (opened && 'tilejson' in opened ? opened : undefined);

export const sourceIdOf = ({ serial }: Overlay) => `viewer/file-${serial}`;

export function change({ serial }: Overlay, changes: Partial<Overlay>): void {
  overlays.value = overlays.value.map((one) => (one.serial === serial ? { ...one, ...changes } : one));
}

/** Each of the files that were dropped `together` brings those before it back into view. */
export async function open(overlay: Overlay, together = [overlay]): Promise<void> {
  const { file, removal } = overlay;
  change(overlay, { error: undefined, progress: undefined });
  try {
    const format = formatOf(file.name);
    if (!format) throw unsupported(file.name);
    if (file.size === 0) throw new Error('The file is empty. Save or download it again.');
    const onProgress = (progress: number) => change(overlay, { progress });
    const opened = await format.open(file, { signal: removal.signal, onProgress });
    if (removal.signal.aborted) return await opened.close();
    change(overlay, { opened });
    const batch = overlays.value.filter(({ serial }) => together.some((one) => one.serial === serial));
    wantedInSight.value = batch.flatMap((one) => tilesOf(one) ?? []);
  } catch (thrown) {
    change(overlay, { error: asError(thrown) });
  }
}

export function addFiles(files: File[]): void {
  const added = files.map((file) => {
    const colour = PALETTE[lastSerial % PALETTE.length]!;
    return { serial: ++lastSerial, file, colour, isShown: true, hiddenLayers: [], removal: new AbortController() };
  });
  overlays.value = [...overlays.value, ...added];
  for (const overlay of added) void open(overlay, added);
}

export function toggle(overlay: Overlay): void {
  change(overlay, { isShown: !overlay.isShown });
}

/** An upload that the server will not delete stays in the list, with the reason. */
export async function remove(overlay: Overlay): Promise<void> {
  overlay.removal.abort();
  change(overlay, { isShown: false });
  try {
    await overlay.opened?.close();
    overlays.value = overlays.value.filter(({ serial }) => serial !== overlay.serial);
  } catch (thrown) {
    change(overlay, { error: asError(thrown), isShown: overlay.isShown });
  }
}

function draw(overlay: Overlay, tilejson: TileJson): Drawing {
  const layerCount = layerIdsOf(tilejson).length;
  // A whole basemap in thick lines would be a blot.
  const isBold = layerCount <= 3;
  return drawTiles(sourceIdOf(overlay), tilejson, {
    colourOf: (layer, index) =>
      overlay.colouring?.expression ?? (layerCount > 1 ? layerColour(layer, index) : overlay.colour),
    isShown: (layer) => overlay.isShown && !overlay.hiddenLayers.includes(layer),
    isBold,
  });
}

/** Undefined for tiles that a map on this grid cannot show. */
export function tileJsonOn({ tilejson, tileJsonOn: cut }: OpenedTiles, grid?: TileGrid): TileJson | undefined {
  if (sameGrid(tilejson.tileGrid, grid)) return tilejson;
  return grid && isOnEarth(grid) ? cut?.(grid) : undefined;
}

export function drawOverlays(grid?: TileGrid): Drawing[] {
  return overlays.value.flatMap((one) => {
    const tiles = tilesOf(one);
    const tilejson = tiles && tileJsonOn(tiles, grid);
    return tilejson ? [draw(one, tilejson)] : [];
  });
}

/** The newest that is shown, which decides the map's grid. */
export const droppedArchive = computed(() => {
  const archive = overlays.value.findLast((one) => one.isShown && tilesOf(one) && !tilesOf(one)!.tileJsonOn);
  return archive && { name: archive.file.name, grid: tilesOf(archive)!.tilejson.tileGrid };
});

/** The newest that is shown. */
export const droppedStyle = computed(() =>
  overlays.value.flatMap(({ opened, isShown }) => (isShown && opened && 'style' in opened ? opened.style : [])).at(-1),
);

/** A file of one layer is known by its own name. */
export const pickableOverlays = computed(() =>
  Object.fromEntries(
    overlays.value.map((one) => {
      const tiles = tilesOf(one);
      const hasLayers = tiles && layerIdsOf(tiles.tilejson).length > 1;
      return [sourceIdOf(one), hasLayers ? undefined : one.file.name];
    }),
  ),
);
