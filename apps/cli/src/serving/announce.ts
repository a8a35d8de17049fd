import { BUILD, TILE_SOURCE, type BuildService, type TileSourceService } from '#libs/service/contracts';
import { TilewrightError } from '#libs/core/errors';
import { ADMIN_DISABLED } from '#libs/platform/config';
import { VERSION } from '#libs/core/files';
import { formatAddress, LiveConfig, type Address, type Port, type RunningServices } from '#libs/service/runtime';

const MAX_LISTED = 12;

const DEMO_NOTE = `
This is the world demo, as there is nothing else to serve. For your own map, name a file or a folder that has
tiles or data, as in: tilewright malta.osm.pbf
`;

function urlOf({ host, port }: Address): string {
  return `http://${formatAddress({ host: host === '0.0.0.0' || host === '::' ? 'localhost' : host, port })}`;
}

/** Rows for the first few of `urls`, under one label. */
function listed(label: string, urls: string[], listUrl: string): string[][] {
  const shown = urls.slice(0, MAX_LISTED);
  if (urls.length > MAX_LISTED) shown.push(`and ${urls.length - MAX_LISTED} more, in ${listUrl}`);
  return shown.map((url, i) => [i === 0 ? label : '', url]);
}

/** A server that was given only extracts, and could build none, would run with nothing to serve. */
async function requireSomeExtract(running: RunningServices): Promise<void> {
  const { build, styles } = running.get(LiveConfig).current;
  if (build.extracts.length === 0 || styles.length > 0) return;
  const { tilesets } = await running.get<BuildService>(BUILD.token).listTilesets({});
  if (tilesets.some(({ id, live }) => live && build.extracts.some((extract) => extract.id === id))) return;
  throw new TilewrightError('invalid', 'nothing_to_serve', 'No extract could be built, so there is nothing to serve.');
}

/** The search service is not asked, as it would open its indexes to answer. */
async function hasIndexedTileset(running: RunningServices): Promise<boolean> {
  const listing = running.get<BuildService>(BUILD.token).listTilesets({});
  const { tilesets } = await listing.catch(() => ({ tilesets: [] }));
  return tilesets.some(({ versions }) => versions.some(({ state, hasSearch }) => state === 'live' && hasSearch));
}

/** Tells the user where to look, once the server is ready. */
export async function announce(running: RunningServices, ports: Port[]): Promise<void> {
  if (!(await running.lifecycle.untilReady())) return;
  const publicAddress = ports.find(({ isAdmin }) => !isAdmin);
  const adminAddress = ports.find(({ isAdmin }) => isAdmin);
  const { build, demo, search, server } = running.get(LiveConfig).current;
  const { sources } = await running.get<TileSourceService>(TILE_SOURCE.token).listSources({});
  if (sources.length === 0 && server.admin_bind === ADMIN_DISABLED) await requireSomeExtract(running);
  const base = urlOf(publicAddress!) + (server.route_prefix ?? '').replace(/\/+$/, '');
  const tileJsonUrls = sources.map(({ id }) => `${base}/data/${encodeURIComponent(id)}.json`);
  const hasSearch =
    demo || search.indexes.length > 0 || (build.extracts.length > 0 && (await hasIndexedTileset(running)));
  const rows = [
    ...(server.ui ? [['Map', `${base}/`]] : []),
    ...listed('Tiles', tileJsonUrls, `${base}/data.json`),
    ['Styles', `${base}/styles.json`],
    ...(hasSearch ? [['Search', `${base}/search?q=`]] : []),
    ['API', server.ui ? `${base}/docs/` : `${base}/openapi.json`],
    ...(adminAddress
      ? [[server.ui ? 'Console' : 'Admin', `${urlOf(adminAddress)}/${server.ui ? 'console/' : 'admin/v1/builds'}`]]
      : []),
  ];
  const table = rows.map(([label = '', url]) => `  ${label.padEnd(9)}${url}`).join('\n');
  const isDemoAlone = sources.length === 1 && sources[0]!.type === 'demo';
  console.log(`Tilewright ${VERSION} is ready.\n\n${table}\n${isDemoAlone ? DEMO_NOTE : ''}`);
}
