import { TilewrightError } from '#libs/core/errors';
import { Contract } from './contract.js';
import { StyleServiceDefinition, type StyleService } from './generated/tilewright/v1/style.js';

export type * from './generated/tilewright/v1/style.js';

export const STYLE = new Contract<StyleService>('style', StyleServiceDefinition, { streamed: ['getStyle'] });

/** The bytes of a file from `offset` up to but not including `end`, part by part, all of one version. */
export async function* fileParts(
  styles: StyleService,
  file: { path: string; style?: string },
  { offset = 0, end = Infinity, version }: { offset?: number; end?: number; version?: string } = {},
): AsyncGenerator<Uint8Array> {
  while (offset < end) {
    const part = await styles.getFile({ ...file, offset, length: Math.min(end - offset, 2 ** 31) });
    version ??= part.version;
    end = Math.min(end, part.size);
    if (part.version !== version || (part.data.length === 0 && offset < end)) {
      throw new TilewrightError('conflict', 'file_changed', `"${file.path}" changed while it was read. Ask again.`);
    }
    yield part.data;
    offset += part.data.length;
  }
}
