import { useEffect } from 'preact/hooks';
import { request } from '../server/client.js';
import { useLoaded, type Loaded } from './use-loaded.js';

/** A picture from the server, as an object URL. An `img` by itself could not send the token, nor say why it failed. */
export function usePicture(
  findUrl: (signal: AbortSignal) => Promise<string | undefined>,
  inputs: unknown[],
  delayMs = 0,
): Loaded<string | undefined> {
  async function load(signal: AbortSignal): Promise<string | undefined> {
    const url = await findUrl(signal);
    return url && URL.createObjectURL(await (await request(url, { signal })).blob());
  }
  const picture = useLoaded(load, inputs, { delayMs });
  useEffect(() => () => URL.revokeObjectURL(picture.value ?? ''), [picture.value]);
  return picture;
}
