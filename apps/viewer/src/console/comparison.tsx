// Two versions of a tileset side by side, in maps that move together.
import { ArrowLeft } from 'lucide-preact';
import type { Map } from 'maplibre-gl';
import { useRef, useState } from 'preact/hooks';
import { MapCanvas } from '../map/map-canvas.js';
import { cameraOf, jumpTo } from '../map/on-grid.js';
import { callApi, urlOf } from '../server/client.js';
import { cameraOfStyle } from '../server/opening-view.js';
import { Link, place } from '../shell/navigation.js';
import { Failure } from '../ui/notice.js';

import { useLoaded } from '../ui/use-loaded.js';
import type { Tileset, Version } from './admin.js';
import { Confirm } from './confirm.js';
import { Differences } from './differences.js';

/** Gives the function that takes each map into the group. */
function useLinkedMaps(): (map: Map) => void {
  const { current: group } = useRef({ maps: [] as Map[], isFollowing: false });
  return (map) => {
    if (group.maps[0]) jumpTo(map, cameraOf(group.maps[0]));
    group.maps.push(map);
    map.on('move', () => {
      if (group.isFollowing) return;
      group.isFollowing = true;
      for (const other of group.maps) if (other !== map) jumpTo(other, cameraOf(map));
      group.isFollowing = false;
    });
  };
}

interface SideProps {
  label: string;
  tileset: Tileset;
  shown: Version;
  onPick: (version: string) => void;
  onMap: (map: Map) => void;
  onChange: () => void;
}

function Side({ label, tileset, shown, onPick, onMap, onChange }: SideProps) {
  const id = `${tileset.id}@${shown.version}`;
  const style = useLoaded((signal) => callApi('GET /styles/{style}/style.json', { style: id }, signal), [id]);
  const [isAsking, setAsking] = useState(false);
  return (
    <section class="side stack" aria-label={label}>
      <div class="row">
        <select aria-label={label} value={shown.version} onChange={({ currentTarget }) => onPick(currentTarget.value)}>
          {tileset.versions.map(({ version, state }) => (
            <option key={version} value={version}>
              {version} ({state})
            </option>
          ))}
        </select>
        {shown.state === 'live' ? (
          <span class="badge live">live</span>
        ) : (
          <button class="button primary" onClick={() => setAsking(true)}>
            Promote
          </button>
        )}
      </div>
      <Failure error={style.error} />
      {isAsking && (
        <Confirm
          verb="Promote"
          tileset={tileset}
          version={shown}
          onChange={onChange}
          onClose={() => setAsking(false)}
        />
      )}
      <div class="card side-map">
        {style.value && <MapCanvas style={style.value} camera={cameraOfStyle(style.value)} onMap={onMap} />}
      </div>
    </section>
  );
}

/** At first, the one that was asked for, or the newest, on the right and, on the left, what is live or else the one before. */
function firstPairOf({ versions, live }: Tileset): { left?: string; right?: string } {
  const names = versions.map(({ version }) => version);
  const right = names.find((name) => name === place.value.query.get('version')) ?? names[0];
  const others = names.filter((name) => name !== right);
  return { left: others.find((name) => name === live) ?? others[0], right };
}

export function Comparison({ tileset, onChange }: { tileset: Tileset; onChange: () => void }) {
  const [pair, setPair] = useState(() => firstPairOf(tileset));
  const link = useLinkedMaps();
  const versionOf = (name?: string) => tileset.versions.find(({ version }) => version === name) ?? tileset.versions[0]!;
  const [left, right] = [versionOf(pair.left), versionOf(pair.right)];
  const both = { tileset, onChange, onMap: link };
  return (
    <main class="page comparison">
      <header class="row">
        <Link class="icon-button" href={urlOf('console/')} aria-label="Back to the console">
          <ArrowLeft size={18} />
        </Link>
        <h1>Versions of {tileset.id}</h1>
      </header>
      <div class="sides">
        <Side label="Left version" shown={left} onPick={(name) => setPair({ ...pair, left: name })} {...both} />
        <Side label="Right version" shown={right} onPick={(name) => setPair({ ...pair, right: name })} {...both} />
      </div>
      <Differences left={left} right={right} />
    </main>
  );
}
