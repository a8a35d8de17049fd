import { messageOf } from '#libs/core/errors';
import { warnOnce } from '#libs/core/telemetry';
import type { Config } from '#libs/platform/config';
import type { SourceDefinition, SourceEntry, SourceProvider } from './provider.js';
import { WorldSources } from './providers/world-sources.js';
import { CompositeSources } from './providers/composite-sources.js';
import { ConfigSources } from './providers/config-sources.js';
import { DerivedSources, ownIdOf } from './providers/derived-sources.js';
import { propertiesOf } from './derived.js';

/** A server follows these as they change, where a command reads them once. */
export interface ChangingProviders {
  database: SourceProvider;
  uploads?: SourceProvider;
  tilesets: SourceProvider;
}

/** A source that may not be cached says so itself, so that what is made or drawn of it is not cached either. */
function underRules(definition: SourceDefinition, id: string, rules: Config['cache']['rules']): SourceDefinition {
  const stating = rules.filter(({ enabled }) => enabled !== undefined);
  const rule = stating.find(({ source }) => source === id) ?? stating.find(({ type }) => type === definition.type);
  if (rule?.enabled !== false) return definition;
  const open: SourceDefinition['open'] = async (context) => ({
    ...propertiesOf(await definition.open(context)),
    cacheTtlSecs: 0,
  });
  return { ...definition, key: `${definition.key} uncached`, open };
}

/** Says which source an id stands for, to the server and to commands and jobs alike. It opens nothing. */
export class SourceCatalog {
  readonly configured: ConfigSources;
  private readonly derived: DerivedSources;
  private readonly providers: SourceProvider[];

  constructor(
    private readonly config: { readonly current: Config },
    { database, uploads, tilesets }: ChangingProviders,
  ) {
    this.configured = new ConfigSources(config);
    this.derived = new DerivedSources(config);
    // The first that knows an id has it. Tilesets are last, as they cannot tell if the object store has never answered.
    this.providers = [
      this.configured,
      new WorldSources(),
      new CompositeSources(),
      database,
      ...(uploads ? [uploads] : []),
      tilesets,
    ];
  }

  find(id: string): Promise<SourceDefinition | undefined> {
    const { rules } = this.config.current.cache;
    const found = this.define(id);
    return rules.length === 0
      ? found
      : found.then((definition) => definition && underRules(definition, ownIdOf(id), rules));
  }

  private async define(name: string): Promise<SourceDefinition | undefined> {
    const derived = this.derived.find(name);
    if (derived) return derived;
    const id = ownIdOf(name);
    for (const provider of this.providers) {
      const found = provider.find(id);
      const definition = found instanceof Promise ? await found : found;
      if (definition) return definition;
    }
    for (const provider of this.providers) {
      const definition = await provider.findLate?.(id);
      if (definition) return definition;
    }
    return undefined;
  }

  /** A provider that fails does not hide the sources of the others. */
  async list(): Promise<SourceEntry[]> {
    const lists = await Promise.allSettled([...this.providers, this.derived].map(async (provider) => provider.list()));
    const entries = new Map<string, SourceEntry>();
    for (const list of lists) {
      if (list.status === 'rejected') warnOnce(`Some sources could not be listed: ${messageOf(list.reason)}`);
      else for (const entry of list.value) if (!entries.has(entry.id)) entries.set(entry.id, entry);
    }
    return [...entries.values()];
  }
}
