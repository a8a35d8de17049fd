import { Columns2, Undo2 } from 'lucide-preact';
import { urlOf } from '../server/client.js';
import { Link, pageOf } from '../shell/navigation.js';
import { Failure } from '../ui/notice.js';
import { useAction } from '../ui/use-action.js';
import { counted, formatBytes, formatTime } from '../ui/wording.js';
import { admin, type Tileset, type Version } from './admin.js';

function detailOf({ created_at, size_bytes, summary }: Version): string {
  const tiles = summary?.tiles !== undefined && counted(summary.tiles, 'tile');
  return [formatTime(created_at), formatBytes(size_bytes), tiles].filter(Boolean).join(' · ');
}

export function TilesetCard({ tileset, onChange }: { tileset: Tileset; onChange: () => void }) {
  const { id, previous, versions } = tileset;
  const { run, isBusy, error } = useAction(onChange);
  const rollBack = () => run(() => admin.rollBack(id));
  return (
    <section class="card rows" aria-label={`Tileset ${id}`}>
      <header class="stack">
        <div class="row wrap">
          <h3 class="grow">{id}</h3>
          {versions.length > 1 && (
            <Link class="button" href={urlOf('console/', { compare: id })}>
              <Columns2 size={16} /> Compare
            </Link>
          )}
          {previous && (
            <button class="button" title={`To ${previous}`} disabled={isBusy} onClick={rollBack}>
              <Undo2 size={16} /> Roll back
            </button>
          )}
        </div>
        <Failure error={error} />
      </header>
      {versions.map((one) => (
        <div key={one.version} class="row" role="group" aria-label={`Version ${one.version}`}>
          <div class="grow">
            <Link href={pageOf({ kind: 'style', id: `${id}@${one.version}` })}>
              <code>{one.version}</code>
            </Link>
            <p class="muted small">{detailOf(one)}</p>
          </div>
          <span class={`badge ${one.state}`}>{one.state}</span>
          {one.state !== 'live' && (
            <button class="button" disabled={isBusy} onClick={() => run(() => admin.promote(id, one.version))}>
              Promote
            </button>
          )}
        </div>
      ))}
    </section>
  );
}
