// The files that lie over the map. They outlast a change of style, and of page.
import { computed, signal } from '@preact/signals';
import { drawTiles, layerIdsOf, type Drawing } from '../map/drawing.js';
import { asError } from '../ui/use-loaded.js';
import { formatOf, unsupported, type OpenedFile } from './formats.js';

/** Strong enough to stand out on a light map and on a dark one. */
const PALETTE = ['#e6194b', '#2f6bff', '#00a05a', '#a332d8', '#f57c00', '#00a3c4', '#e6399b', '#8a9a00'];

export interface Overlay {
  /** From 1, in the order of dropping. */
  serial: number;
  file: File;
  colour: string;
  isShown: boolean;
  /** Absent until the file has been read. */
  opened?: OpenedFile;
  /** How much of an upload has been sent. */
  progress?: number;
  /** Why it could not be opened or, once it is, removed. */
  error?: Error;
  removal: AbortController;
}

export const overlays = signal<Overlay[]>([]);

/** The map takes this, and flies there. */
export const wantedInSight = signal<OpenedFile | undefined>(undefined);

let lastSerial = 0;

const sourceIdOf = ({ serial }: Overlay) => `viewer/file-${serial}`;

function change({ serial }: Overlay, changes: Partial<Overlay>): void {
  overlays.value = overlays.value.map((one) => (one.serial === serial ? { ...one, ...changes } : one));
}

export async function open(overlay: Overlay): Promise<void> {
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
    wantedInSight.value = opened;
  } catch (thrown) {
    change(overlay, { error: asError(thrown) });
  }
}

export function addFiles(files: File[]): void {
  for (const file of files) {
    const colour = PALETTE[lastSerial % PALETTE.length]!;
    const overlay = { serial: ++lastSerial, file, colour, isShown: true, removal: new AbortController() };
    overlays.value = [...overlays.value, overlay];
    void open(overlay);
  }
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

function draw(overlay: Overlay, { tilejson }: OpenedFile): Drawing {
  // A whole basemap in thick lines would be a blot.
  const isBold = layerIdsOf(tilejson).length <= 3;
  return drawTiles(sourceIdOf(overlay), tilejson, {
    colourOf: () => overlay.colour,
    isShown: () => overlay.isShown,
    isBold,
  });
}

export const drawnOverlays = computed(() =>
  overlays.value.flatMap((one) => (one.opened ? [draw(one, one.opened)] : [])),
);

/** A file of one layer is known by its own name. */
export const pickableOverlays = computed(() =>
  Object.fromEntries(
    overlays.value.map((one) => {
      const hasLayers = one.opened && layerIdsOf(one.opened.tilejson).length > 1;
      return [sourceIdOf(one), hasLayers ? undefined : one.file.name];
    }),
  ),
);
