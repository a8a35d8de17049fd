import type { Config } from '#libs/platform/config';

interface Source {
  id: string;
  type: string;
}

/** Which of a source's tiles are kept, by `[cache]` and its rules. */
export class CacheRules {
  /** By the description of a source, which is renewed twice a second. */
  private readonly known = new WeakMap<Source, { keeps: boolean[]; cacheControl?: string }>();
  private readonly privateForms = new Map<string, string>();

  constructor(private readonly config: Config) {}

  keeps(source: Source, z: number): boolean {
    const { cache } = this.config;
    if (cache.rules.length === 0) return z >= (cache.minzoom ?? 0) && z <= (cache.maxzoom ?? Infinity);
    return (this.knownOf(source).keeps[z] ??= this.keepsAll(source, z));
  }

  cacheControlOf(source: Source): string | undefined {
    return this.config.cache.rules.length > 0 ? this.knownOf(source).cacheControl : undefined;
  }

  /** A `Cache-Control` of the config, as it must be for an answer that needs a key. */
  madePrivate(stated: string): string {
    if (!this.privateForms.has(stated)) {
      const kept = stated.split(/\s*,\s*/).filter((part) => !/^(public|private|s-maxage=.*)$/i.test(part));
      this.privateForms.set(stated, ['private', ...kept].join(', '));
    }
    return this.privateForms.get(stated)!;
  }

  private knownOf(source: Source) {
    if (!this.known.has(source)) {
      const cacheControl = this.rulesFor(source).find((rule) => rule.cache_control)?.cache_control;
      this.known.set(source, { keeps: [], cacheControl });
    }
    return this.known.get(source)!;
  }

  /** A combined tile is kept only if every member's would be. Their types are not known here, so all rules for types count. */
  private keepsAll({ id, type }: Source, z: number): boolean {
    const { cache, aliases } = this.config;
    if (type !== 'composite') return this.keepsOne({ id, type }, z);
    const members = id
      .split(',')
      .flatMap((one) => (Object.hasOwn(aliases.sources, one) ? [one, ...aliases.sources[one]!] : one));
    const types = [type, ...cache.rules.flatMap((rule) => rule.type ?? [])];
    return members.every((member) => types.every((one) => this.keepsOne({ id: member, type: one }, z)));
  }

  /** By the source's own rules or, with none, by those for its type. */
  private keepsOne(source: Source, z: number): boolean {
    const { cache } = this.config;
    const stating = this.rulesFor(source).filter(
      ({ enabled, minzoom, maxzoom }) => (enabled ?? minzoom ?? maxzoom) !== undefined,
    );
    const own = stating.filter((rule) => rule.source);
    const rules = own.length > 0 ? own : stating;
    return (rules.length > 0 ? rules : [{ enabled: true, minzoom: undefined, maxzoom: undefined }]).every(
      ({ enabled = true, minzoom = cache.minzoom ?? 0, maxzoom = cache.maxzoom ?? Infinity }) =>
        enabled && z >= minzoom && z <= maxzoom,
    );
  }

  private rulesFor({ id, type }: Source) {
    const { rules } = this.config.cache;
    return [...rules.filter((rule) => rule.source === id), ...rules.filter((rule) => rule.type === type)];
  }
}
