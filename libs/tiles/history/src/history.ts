import type { TileRange } from '#libs/geo/tile';

/** Where to get a `ChangeLog`. */
export interface LogRef {
  /** `ID@version` */
  source: string;
  sha256: string;
  /** Deeper tiles are made of their ancestor at this zoom. */
  maxzoom: number;
}

/** Some tiles of one zoom: in base64, a bit for each tile of the range, row by row from the lowest bit. */
export interface TileMask extends TileRange {
  bits: string;
}

/** Something that all tiles depend on, but for those from `minzoom` on that lie within `inside`. */
export interface Surroundings {
  version: string;
  inside?: TileMask;
  minzoom: number;
  /** As a log's. */
  maxzoom: number;
}

/**
 * A version of a source or a style, taken apart so that a cache can keep what an update has left alone. It is plain
 * JSON. A tile depends on `base`, on its stamp in each log, and on the surroundings that reach it.
 */
export interface TileHistory {
  /** Differs whenever the content may, except by what the logs and surroundings tell. */
  base: string;
  logs: LogRef[];
  surroundings: Surroundings[];
}

/** Of something that is made of `members`. Undefined if none has a history. `digest` makes its base of theirs. */
export function joinHistories(
  members: { version: string; history?: TileHistory }[],
  digest: (bases: string[]) => string,
): TileHistory | undefined {
  if (!members.some(({ history }) => history)) return undefined;
  return {
    base: digest(members.map(({ version, history }) => history?.base ?? version)),
    logs: distinct(members.flatMap(({ history }) => history?.logs ?? [])),
    surroundings: distinct(members.flatMap(({ history }) => history?.surroundings ?? [])),
  };
}

/** For a reader that goes no deeper than `maxzoom`, and magnifies from there. */
export function readUpTo(history: TileHistory, maxzoom: number): TileHistory {
  const capped = <Part extends { maxzoom: number }>(part: Part) => ({
    ...part,
    maxzoom: Math.min(maxzoom, part.maxzoom),
  });
  return { ...history, logs: history.logs.map(capped), surroundings: history.surroundings.map(capped) };
}

function distinct<Part>(parts: Part[]): Part[] {
  return [...new Map(parts.map((part) => [JSON.stringify(part), part])).values()];
}
