import type { OsmType } from '#libs/osm/profile';

/** Key, value, key, value. */
export type TagList = readonly string[];

export interface Member {
  type: OsmType;
  id: number;
  role: string;
}

/** Coordinates are in ten-millionths of a degree. */
export interface OsmNode {
  id: number;
  lonE7: number;
  latE7: number;
  tagList: TagList;
  version?: number;
}

export interface OsmWay {
  id: number;
  nodeIds: number[];
  tagList: TagList;
  /** Longitude and latitude of each node, in files that have them on the ways. */
  locationsE7?: number[];
  version?: number;
}

export interface OsmRelation {
  id: number;
  members: Member[];
  tagList: TagList;
  version?: number;
}

export interface OsmObjects {
  nodes: OsmNode[];
  ways: OsmWay[];
  relations: OsmRelation[];
}

/** The longitude of a node that has no place, as a deleted one. */
export const NOWHERE = 2 ** 31 - 1;

export function isOnEarth(lonE7: number, latE7: number): boolean {
  return Math.abs(lonE7) <= 180e7 && Math.abs(latE7) <= 90e7;
}

export function tagValue(tagList: TagList, key: string): string | undefined {
  for (let i = 0; i < tagList.length; i += 2) {
    if (tagList[i] === key) return tagList[i + 1];
  }
  return undefined;
}
