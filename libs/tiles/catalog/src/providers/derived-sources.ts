import { TilewrightError } from '#libs/core/errors';
import type { Config } from '#libs/platform/config';
import { composeSources, type CompositeMember, type TileSource } from '#libs/tiles/sources';
import type { SourceDefinition, SourceEntry, SourceProvider } from '../provider.js';

/** After an id, this names the source that a derived one has taken the place of. No id holds a `#`. */
const ALIASED = '#aliased';
const TERRAIN = '#terrain';

/** The id by which other providers know a source that is hidden. */
export function ownIdOf(id: string): string {
  return id.includes('#') ? id.replace(/#(aliased|terrain)$/, '') : id;
}

const loadTerrain = () => import('#libs/tiles/terrain');

function defineAll({ aliases, contours, hillshades }: Config): Map<string, SourceDefinition> {
  const definitions = new Map<string, SourceDefinition>();
  const isAlias = (id: string) => Object.hasOwn(aliases.sources, id);
  const isReplaced = (id: string) => isAlias(id) || [...contours, ...hillshades].some((one) => one.id === id);
  const addTerrain = <Settings extends { id: string; source: string }>(
    type: string,
    settings: Settings,
    make: (member: CompositeMember) => Promise<TileSource>,
  ) => {
    const memberId = isReplaced(settings.source) ? settings.source + TERRAIN : settings.source;
    definitions.set(isAlias(settings.id) ? settings.id + ALIASED : settings.id, {
      type,
      key: JSON.stringify(settings),
      memberIds: [memberId],
      open: async ({ openMember }) => make({ ...(await openMember(memberId)), id: settings.source }),
    });
  };
  for (const one of contours)
    addTerrain('contours', one, async (member) => (await loadTerrain()).contoursOf(member, one));
  for (const one of hillshades)
    addTerrain('hillshade', one, async (member) => (await loadTerrain()).hillshadeOf(member, one));

  for (const [id, names] of Object.entries(aliases.sources)) {
    const memberIds = [...new Set(names)].map((name) => (isAlias(name) ? name + ALIASED : name));
    definitions.set(id, {
      type: 'composite',
      key: JSON.stringify(memberIds),
      memberIds,
      async open({ openMember }) {
        const members = await Promise.all(memberIds.map(openMember));
        return members.length > 1
          ? composeSources(members)
          : { ...members[0]!, openFiles: 0, close: async () => undefined };
      },
    });
  }
  return definitions;
}

/** The config's aliases, contours and hillshades. */
export class DerivedSources implements SourceProvider {
  private defined?: { config: Config; byId: Map<string, SourceDefinition> };

  constructor(private readonly config: { readonly current: Config }) {}

  list(): SourceEntry[] {
    return [...this.definitions()].filter(([id]) => ownIdOf(id) === id).map(([id, { type }]) => ({ id, type }));
  }

  find(id: string): SourceDefinition | undefined {
    const definition = this.definitions().get(id);
    if (definition || !id.includes('#') || ownIdOf(id) === id) return definition;
    if ([...this.definitions().values()].some(({ memberIds }) => memberIds?.includes(id))) return undefined;
    throw new TilewrightError('not-found', 'source_not_found', `There is no source "${id}". /data.json lists them.`);
  }

  private definitions(): Map<string, SourceDefinition> {
    const config = this.config.current;
    if (this.defined?.config !== config) this.defined = { config, byId: defineAll(config) };
    return this.defined.byId;
  }
}
