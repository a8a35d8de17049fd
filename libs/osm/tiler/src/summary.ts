import { formatBytes, formatDuration } from '#libs/core/text';
import type { Bounds } from '#libs/geo/tile';
import type { Replication } from '#libs/osm/reader';

const SKIPPED = {
  duplicate_object: 'objects that were already read',
  node_without_location: 'nodes with no valid position',
  way_missing_nodes: 'ways with too few of their nodes in the input',
  relation_missing_members: 'relations with too few of their members in the input',
  rings_not_closed: 'multipolygons whose rings do not close',
  no_extent: 'objects with no length or no area',
  outside_bounds: 'features outside the box',
  sea_over_land: 'seas that would have covered the land (the coastline is too broken; give --water-polygons)',
  too_small: 'features too small to see at any of their zooms',
};

const REPAIRED = {
  way_missing_nodes: 'ways that lack some nodes',
  relation_missing_members: 'relations that lack some members',
  rings_not_closed: 'multipolygons with a ring that does not close',
  coastline_cut: 'ends of coastline that were carried on to close the sea',
};

export type SkipReason = keyof typeof SKIPPED;
export type RepairReason = keyof typeof REPAIRED;

export type Counts<Key extends string = string> = Partial<Record<Key, number>>;

export interface ReadSummary {
  nodes: number;
  ways: number;
  relations: number;
  /** By layer. Each is counted once, however many tiles it is in. */
  features: Counts;
  /** What was left out. Objects that the profile did not want are not counted. */
  skipped: Counts<SkipReason>;
  /** What was drawn from the parts that there are. */
  repaired: Counts<RepairReason>;
  /** The profile has a layer for the sea, but there was nothing to make it from. */
  hasNoCoastline?: boolean;
  searchEntries?: number;
  /** As the input's header has it, or the last update. */
  replication?: Replication;
  /** The most that the work files took between two stages. */
  spilledBytes: number;
}

export interface BuildSummary extends ReadSummary {
  tiles: number;
  /** Before identical tiles are stored once. */
  tileBytes: number;
  bounds: Bounds;
  minZoom: number;
  maxZoom: number;

  seconds: number;
}

export function count<Key extends string>(counts: Counts<Key>, key: Key, amount = 1): void {
  if (amount > 0) counts[key] = (counts[key] ?? 0) + amount;
}

/** Keys come out sorted, so that the result does not depend on which thread counted what. Those of nothing are left out. */
export function sumCounts<Key extends string>(parts: Counts<Key>[]): Counts<Key> {
  const sums = new Map<string, number>();
  for (const [key, amount = 0] of parts.flatMap((part) => Object.entries(part) as [Key, number | undefined][])) {
    sums.set(key, (sums.get(key) ?? 0) + amount);
  }
  return Object.fromEntries(
    [...sums].filter(([, sum]) => sum !== 0).sort(([a], [b]) => (a < b ? -1 : 1)),
  ) as Counts<Key>;
}

const geom = (amount = 0) => amount.toLocaleString('en');
const counted = (amount: number, noun: string) => `${geom(amount)} ${noun}${amount === 1 ? '' : 's'}`;

function listed(title: string, counts: Counts, meanings: Record<string, string>): string[] {
  const rows = Object.entries(counts).map(([reason, amount]) => `  ${meanings[reason]}: ${geom(amount)}`);
  return rows.length > 0 ? [title, ...rows] : [];
}

/** Lines for a person to read. */
export function describeSummary(summary: BuildSummary): string[] {
  const { nodes, ways, relations, tiles, minZoom, maxZoom, searchEntries } = summary;
  const features = Object.values(summary.features).reduce((sum: number, amount = 0) => sum + amount, 0);
  const lines = [
    `Read ${counted(nodes, 'node')}, ${counted(ways, 'way')} and ${counted(relations, 'relation')}.`,
    ...listed('Skipped:', summary.skipped, SKIPPED),
    ...listed('Drawn from the parts that there are:', summary.repaired, REPAIRED),
  ];
  if (summary.hasNoCoastline)
    lines.push('The input has no coastline, so no sea was made from it. If it should have one, give --water-polygons.');

  if (searchEntries !== undefined) lines.push(`Indexed ${counted(searchEntries, 'place')} for search.`);
  lines.push(
    `Made ${counted(tiles, 'tile')} (${formatBytes(summary.tileBytes)}) of ${counted(features, 'feature')} at zooms ` +
      `${minZoom} to ${maxZoom} in ${formatDuration(summary.seconds)}.`,
  );
  if (tiles === 0) lines.push(`The profile found nothing to draw within ${summary.bounds.join(',')}.`);
  return lines;
}
