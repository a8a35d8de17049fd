import { Eye, EyeOff, FileUp, Scan, Trash2 } from 'lucide-preact';
import type { Map } from 'maplibre-gl';
import { gridName, type TileGrid } from '#libs/geo/tile-grid';
import { isVector } from '../server/overview.js';
import { adminToken, ServerError } from '../server/client.js';
import { FilePicker } from '../ui/drop-target.js';
import { IconButton } from '../ui/icon-button.js';
import { Failure, Notice } from '../ui/notice.js';
import { TokenForm } from '../ui/secret-form.js';
import { formatBytes } from '../ui/wording.js';
import { formatOf } from './formats.js';
import { OverlayTools } from './overlay-tools.js';
import {
  addFiles,
  open,
  overlays,
  remove,
  tileJsonOn,
  tilesOf,
  toggle,
  wantedInSight,
  type Overlay,
} from './overlays.js';

/** A server's refusal comes with the way round it. */
function Refusal({ overlay, error }: { overlay: Overlay; error: Error }) {
  const status = error instanceof ServerError ? error.status : undefined;
  const again = () => void (overlay.opened ? remove(overlay) : open(overlay));
  if (status === 401) {
    return (
      <>
        <Notice tone="warning">
          {adminToken.value && 'That is not the token. '}The server reads this format, and needs its{' '}
          <code>[auth] admin_token</code> to take or delete a file.
        </Notice>
        <TokenForm onGiven={again} />
      </>
    );
  }
  if (status !== 403) return <Failure error={error} />;
  return (
    <>
      <Failure error={error} />
      <p class="muted small">
        Only the server can read this format. It takes uploads when it has <code>[server] upload_dir</code>, and either{' '}
        <code>--host 127.0.0.1</code> or <code>[auth] admin_token</code>. Or name the file when you start it:{' '}
        <code>tilewright {overlay.file.name}</code>
      </p>
      <button class="button" onClick={again}>
        Try again
      </button>
    </>
  );
}

function statusOf({ file, opened, error, progress }: Overlay): string {
  if (opened) return opened.summary;
  if (error) return formatBytes(file.size);
  return `${progress === undefined ? 'Reading' : 'Uploading'} ${formatBytes(file.size)}…`;
}

interface Props {
  map: Map | undefined;
  /** The map's. */
  grid: TileGrid | undefined;
}

function OverlayRow({ overlay, map, grid }: Props & { overlay: Overlay }) {
  const tiles = tilesOf(overlay);
  const { file, colour, opened, error, isShown, progress } = overlay;
  const format = formatOf(file.name);
  return (
    <li class="stack" aria-label={file.name}>
      <div class="row">
        <span class="swatch" style={{ background: tiles && isShown ? colour : 'var(--line)' }} />
        <div class="grow">
          <h2 class="one-line" title={file.name}>
            {file.name}
          </h2>
          <p class="muted small one-line">
            {format && <span class="badge">{format.name}</span>}
            {statusOf(overlay)}
          </p>
        </div>
        {opened && (
          <>
            {tiles && (
              <IconButton icon={Scan} label={`Zoom to ${file.name}`} onClick={() => (wantedInSight.value = [tiles])} />
            )}
            <IconButton
              icon={isShown ? Eye : EyeOff}
              label={`${isShown ? 'Hide' : 'Show'} ${file.name}`}
              onClick={() => toggle(overlay)}
            />
          </>
        )}
        <IconButton icon={Trash2} label={`Remove ${file.name}`} onClick={() => void remove(overlay)} />
      </div>
      {!opened && !error && <progress value={progress} aria-label={`Opening ${file.name}`} />}
      {error && <Refusal overlay={overlay} error={error} />}
      {map && tiles && isVector(tiles.tilejson) && <OverlayTools map={map} overlay={overlay} opened={tiles} />}
      {tiles && isShown && !tileJsonOn(tiles, grid) && (
        <Notice tone="warning">It cannot be drawn on the map's tile grid, {gridName(grid)}.</Notice>
      )}
      {opened?.notes.map((note) => (
        <Notice key={note} tone="warning">
          {note}
        </Notice>
      ))}
    </li>
  );
}

export function OverlayPanel({ map, grid }: Props) {
  const newestFirst = overlays.value.toReversed();
  return (
    <>
      {newestFirst.length > 0 && (
        <ul class="overlays">
          {newestFirst.map((overlay) => (
            <OverlayRow key={overlay.serial} overlay={overlay} map={map} grid={grid} />
          ))}
        </ul>
      )}
      <FilePicker class="drop-zone" onFiles={addFiles}>
        <FileUp size={22} />
        <strong>Drop files anywhere, or choose some</strong>
        <span class="muted small">
          GeoJSON, CSV, WKT, zipped Shapefile, KML, GPX, PMTiles and styles stay in your browser. MBTiles and GeoTIFF go
          to the server.
        </span>
      </FilePicker>
    </>
  );
}
