// What the `tilesets` subcommands do.
import { TilewrightError } from '#libs/core/errors';
import { formatBytes } from '#libs/core/text';
import { AdminClient } from './client.js';
import type { AdminOptions } from './options.js';
import { print, shortTime, table } from './print.js';

interface TilesetView {
  id: string;
  live: string | null;
  following?: { reason?: string };
  versions: {
    version: string;
    state: string;
    created_at: string;
    size_bytes: number;
    has_search: boolean;
    data_timestamp?: string;
  }[];
}

const pathOf = (id: string) => `/tilesets/${encodeURIComponent(id)}`;

function versionTable(tilesets: TilesetView[]): string {
  const rows = tilesets.flatMap(({ id, versions }) =>
    versions.map(({ version, state, size_bytes, has_search, created_at, data_timestamp }) => [
      ...[id, version, state, formatBytes(size_bytes), has_search ? 'yes' : 'no', shortTime(created_at)],
      data_timestamp ? shortTime(data_timestamp) : '',
    ]),
  );
  const heads = ['TILESET', 'VERSION', 'STATE', 'SIZE', 'SEARCH', 'BUILT', 'DATA OF'];
  const notes = tilesets.flatMap(({ id, following }) =>
    following?.reason ? `${id} is not following. ${following.reason}` : [],
  );
  return rows.length > 0 ? [table([heads, ...rows]), ...notes].join('\n') : 'No tileset has been built.';
}

export async function list(options: AdminOptions): Promise<void> {
  const tilesets = await (await AdminClient.connect(options)).call<TilesetView[]>('GET', '/tilesets');
  print(options, tilesets, versionTable(tilesets));
}

export async function show(id: string, options: AdminOptions): Promise<void> {
  const tileset = await (await AdminClient.connect(options)).call<TilesetView>('GET', pathOf(id));
  print(options, tileset, versionTable([tileset]));
}

export async function promote(id: string, version: string | undefined, options: AdminOptions): Promise<void> {
  const client = await AdminClient.connect(options);
  const tileset = await client.call<TilesetView>('POST', `${pathOf(id)}/promote`, { json: { version } });
  print(options, tileset, `Version ${tileset.live} of ${id} is live.`);
}

export async function rollBack(id: string, options: AdminOptions): Promise<void> {
  const tileset = await (await AdminClient.connect(options)).call<TilesetView>('POST', `${pathOf(id)}/rollback`);
  print(options, tileset, `Version ${tileset.live} of ${id} is live again.`);
}

export async function remove(id: string, version: string | undefined, options: AdminOptions & { all?: boolean }) {
  if (Boolean(version) === Boolean(options.all)) {
    throw new TilewrightError('invalid', 'invalid_request', 'Name one version, or give --all for the whole tileset.');
  }
  const client = await AdminClient.connect(options);
  await client.call('DELETE', version ? `${pathOf(id)}/versions/${encodeURIComponent(version)}` : pathOf(id));
  print(options, {}, version ? `Version ${version} of ${id} is deleted.` : `The tileset ${id} is deleted.`);
}
