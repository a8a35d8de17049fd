import { parseJson } from './geojson.js';
import { invalid, jsonOf } from './values.js';

/**
 * The parameters in a POST's body: GeoJSON, a JSON object of parameters, or a form. The content decides, because curl
 * and many clients call JSON a form unless they are told otherwise.
 */
export function paramsOfBody(body: string): URLSearchParams {
  const text = body.trim();
  if (text === '') return new URLSearchParams();
  if (/^\w+(=|&|$)/.test(text)) return new URLSearchParams(text);
  if (!text.startsWith('{')) {
    throw invalid('The body cannot be read. Send GeoJSON, a JSON object of parameters, or a form.');
  }
  const members = parseJson(text, 'The body');
  if ('type' in members) return new URLSearchParams({ geojson: text });

  const params = new URLSearchParams();
  for (const [name, given] of Object.entries(members)) {
    const values: unknown[] = Array.isArray(given) ? given : [given];
    for (const value of values.filter((one) => one !== null)) {
      params.append(name, typeof value === 'string' ? value : jsonOf(value));
    }
  }
  return params;
}
