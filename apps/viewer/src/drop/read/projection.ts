import type { ToDegrees } from './feature-set.js';

const DEGREES = /^(EPSG:(4326|4258|4269)|.*CRS84|GEOGCS\["(GCS_)?WGS.(19)?84".*)$/is;

/** Its descriptions name an ellipsoid that it does not use. */
const SPHERICAL_MERCATOR = /(pseudo|web).mercator|^EPSG:(900913|3785)$/i;

/** `system` is well-known text, or a name with an EPSG code. Undefined when coordinates need no change. */
export async function converterFrom(system: string | undefined): Promise<ToDegrees | undefined> {
  const name = system?.trim().replace(/^(?:urn|http).*EPSG\W.*?(\d+)$/i, 'EPSG:$1');
  if (!name || DEGREES.test(name)) return undefined;
  const { default: proj4 } = await import('proj4');
  try {
    const converter = proj4(SPHERICAL_MERCATOR.test(name) ? 'EPSG:3857' : name, 'EPSG:4326');
    return (position) => converter.forward(position.slice(0, 2));
  } catch {
    throw new Error(`Its projection is unknown here: ${name.slice(0, 60)}. Convert it with ogr2ogr -t_srs EPSG:4326.`);
  }
}
