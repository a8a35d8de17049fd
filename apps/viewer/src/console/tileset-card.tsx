import { Columns2, Trash2, Undo2 } from 'lucide-preact';
import { useState } from 'preact/hooks';
import { urlOf } from '../server/client.js';
import { Link, pageOf } from '../shell/navigation.js';
import { IconButton } from '../ui/icon-button.js';
import { Notice } from '../ui/notice.js';
import { counted, formatAge, formatBytes, formatTime } from '../ui/wording.js';
import { boundsTextOf, inputsOf, type Tileset, type Version } from './admin.js';
import { Confirm, type Intent } from './confirm.js';

function detailOf({ created_at, size_bytes, summary }: Version): string {
  const tiles = summary?.tiles !== undefined && counted(summary.tiles, 'tile');
  return [formatTime(created_at), formatBytes(size_bytes), tiles].filter(Boolean).join(' · ');
}

function dataOf({ data_timestamp: time, data_sequence: sequence, parent }: Version): string {
  const parts = [
    parent && 'update',
    time && `data of ${formatTime(time)}`,
    sequence !== undefined && `sequence ${sequence}`,
  ];
  return parts.filter(Boolean).join(' · ');
}

const TONES = { following: 'success', paused: 'warning', failing: 'error' } as const;

export function TilesetCard({ tileset, onChange }: { tileset: Tileset; onChange: () => void }) {
  const { id, previous, versions, following } = tileset;
  const dataTime = versions.find(({ state }) => state === 'live')?.data_timestamp;
  const [intent, setIntent] = useState<Intent>();
  const before = versions.find(({ version }) => version === previous);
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
          {before && (
            <button
              class="button"
              title={`To ${previous}`}
              onClick={() => setIntent({ verb: 'Roll back', version: before })}
            >
              <Undo2 size={16} /> Roll back
            </button>
          )}
        </div>
        {(dataTime ?? following) && (
          <div class="row">
            <p class="grow muted small">{dataTime && `Its data is ${formatAge(dataTime)}.`}</p>
            {following && <span class={`badge ${TONES[following.state]}`}>{following.state}</span>}
          </div>
        )}
        {following?.reason && <Notice tone={TONES[following.state]}>{following.reason}</Notice>}
      </header>
      {versions.map((one) => (
        <div key={one.version} class="row" role="group" aria-label={`Version ${one.version}`}>
          <div class="grow">
            <Link href={pageOf({ kind: 'style', id: `${id}@${one.version}` })}>
              <code>{one.version}</code>
            </Link>
            <p class="muted small">{detailOf(one)}</p>
            {dataOf(one) && <p class="muted small">{dataOf(one)}</p>}
            <p class="muted small">{[inputsOf(one), boundsTextOf(one)].filter(Boolean).join(' · ')}</p>
          </div>
          <span class={`badge ${one.state}`}>{one.state}</span>
          {one.state !== 'live' && (
            <>
              <button class="button" onClick={() => setIntent({ verb: 'Promote', version: one })}>
                Promote
              </button>
              <IconButton
                icon={Trash2}
                label={`Delete ${one.version}`}
                onClick={() => setIntent({ verb: 'Delete', version: one })}
              />
            </>
          )}
        </div>
      ))}
      {intent && <Confirm {...intent} tileset={tileset} onChange={onChange} onClose={() => setIntent(undefined)} />}
    </section>
  );
}
