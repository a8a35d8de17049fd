// A WMS as an upstream: its template has `{bbox}` where others have a tile's address.
import { decodeText } from '#libs/core/text';
import { crsOf } from '#libs/geo/crs';
import { tileBox, WEB_MERCATOR, type TileCoord, type TileGrid } from '#libs/geo/tile';
import { builtInGrid, checkedGrid, gridName, isOnEarth } from '#libs/geo/tile-grid';
import { sourceUnsupported } from '../failures.js';

/** A WMS takes the names of parameters in any case. */
export function parameterOf(template: string, name: string): string | undefined {
  const query = new URLSearchParams(/\?([^#]*)/.exec(template)?.[1]);
  return [...query].find(([key]) => key.toLowerCase() === name)?.[1];
}

export const asksByBox = (template: string): boolean => /\{bbox(-epsg-3857)?\}/.test(template);

function plainName(system: string): string | undefined {
  try {
    return checkedGrid({ ...WEB_MERCATOR, crs: system.replace(/^\w+:(3785|102100|102113)$/, WEB_MERCATOR.crs) }).crs;
  } catch {
    return undefined;
  }
}

const systemIn = (template: string) => parameterOf(template, 'crs') ?? parameterOf(template, 'srs') ?? '';

/** With no grid named, a template in degrees is on the usual grid of degrees. Any other misfit is refused. */
export function gridOfTemplate(template: string, named: TileGrid | undefined, name: string): TileGrid | undefined {
  if (!asksByBox(template)) return named;
  const asked = template.includes('{bbox}') ? plainName(systemIn(template)) : WEB_MERCATOR.crs;
  if (!named && asked === 'EPSG:4326') return builtInGrid('WorldCRS84Quad');
  const { crs } = named ?? WEB_MERCATOR;
  if (!asked || asked === crs || !isOnEarth(named)) return named;
  const remedy = `Set "tile_grid" to a grid in ${asked}, or write {crs} and {bbox} in the URL.`;
  throw sourceUnsupported(name, `is asked for ${asked}, but the tile grid ${gridName(named)} is in ${crs}. ${remedy}`);
}

/** Fills in `{bbox}`, `{crs}`, `{width}` and `{height}`. */
export function boxFiller(template: string, grid = WEB_MERCATOR, sizePx = 256): (coord: TileCoord) => string {
  const fixed = template.replaceAll('{crs}', grid.crs).replace(/\{(width|height)\}/g, String(sizePx));
  if (!fixed.includes('{bbox}')) return () => fixed;
  // From version 1.3.0 on, a box has its axes in the order that its system declares.
  const version = parameterOf(fixed, 'version');
  const isService = parameterOf(fixed, 'request') !== undefined || parameterOf(fixed, 'service') !== undefined;
  const followsSystem = isService && (version ? !/^1\.[01]/.test(version) : parameterOf(fixed, 'crs') !== undefined);
  const isCrs84 = /CRS:?84$/i.test(systemIn(fixed));
  const mayTurn = followsSystem && !isCrs84 && grid.crs !== WEB_MERCATOR.crs && isOnEarth(grid);
  const isNorthFirst = mayTurn && crsOf(grid.crs).isNorthFirst;
  return (coord) => {
    const [minX, minY, maxX, maxY] = tileBox(coord, grid);
    const sides = isNorthFirst ? [minY, minX, maxY, maxX] : [minX, minY, maxX, maxY];
    // Some servers cannot read 1e-9.
    return fixed.replaceAll('{bbox}', sides.map((side) => (Math.abs(side) < 1e-6 ? side.toFixed(12) : side)).join());
  };
}

/** What a service exception says. Servers send these with status 200. */
export function exceptionIn(data: Uint8Array): string | undefined {
  const text = decodeText(data.subarray(0, 8192));
  if (!/^\s*</.test(text) || !/<(\w+:)?(Service)?ExceptionReport\b/.test(text)) return undefined;
  const code = /\b(?:exceptionCode|code)="([^"]*)"/.exec(text)?.[1];
  const said = text.replace(/<!\[CDATA\[|\]\]>/g, '').replace(/<!DOCTYPE[^>]*>|<[^>]*>/g, ' ');
  return [code, said.replace(/\s+/g, ' ').trim().slice(0, 200)].filter(Boolean).join(': ');
}
