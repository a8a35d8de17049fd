import { TilewrightError } from '#libs/errors';
import { detectUnicodeEncoding } from './decode.js';

export type ByteChunks = Iterable<Uint8Array> | AsyncIterable<Uint8Array>;

export interface DecodeOptions {
  /** A WHATWG label such as `windows-1250` or `shift_jis`. A byte-order mark overrules it. */
  encoding?: string;
  /** Told when the text is not Unicode and its code page had to be guessed. */
  onGuess?: (encoding: string) => void;
}

/** How much is looked at to tell the encoding. */
const SAMPLE_BYTES = 65_536;

/**
 * Code pages that spreadsheets save in, each with a pattern for the letters of a plausible text in it. Any bytes
 * decode to something in most of them, but only the right one gives words in a single script. Ties go to the first.
 */
const CODE_PAGES: [encoding: string, plausible: RegExp][] = [
  ['windows-1252', /(?<![À-ÿ])[À-ÖØ-öø-ÿŒœŠšŽž]{1,2}(?![À-ÿ])|[°’–—€“”«»\u00a0]/g],
  ['windows-1250', /(?<![À-ž])[À-ÖØ-öø-ž]{1,3}(?![À-ž])|[°’–—€“”«»\u00a0]/g],
  ['windows-1251', /(?<![A-Za-zЀ-ӿ])(?:[А-ЯЁЄІЇ]?[а-яёєії]+|[А-ЯЁЄІЇ]{2,})(?![A-Za-zЀ-ӿ])|[°№«»–]/g],
  ['shift_jis', /[一-龯]*[ぁ-ヿ][ぁ-ヿ一-龯]*/g],
  ['gb18030', /(?<![A-Za-z])[一-龯]{2,}/g],
];
const NOT_ASCII = /[^\0-\x7f]/g;

function guessCodePage(sample: Uint8Array): string {
  const countIn = (text: string) => text.match(NOT_ASCII)?.length ?? 0;
  const shares = CODE_PAGES.map(([encoding, plausible]) => {
    const text = new TextDecoder(encoding).decode(sample, { stream: true });
    return countIn(text.match(plausible)?.join('') ?? '') / (countIn(text) || 1);
  });
  return CODE_PAGES[shares.indexOf(Math.max(...shares))]![0];
}

function isUtf8(sample: Uint8Array, isWhole: boolean): boolean {
  try {
    new TextDecoder('utf-8', { fatal: true }).decode(sample, { stream: !isWhole });
    return true;
  } catch {
    return false;
  }
}

type Decoder = InstanceType<typeof TextDecoder>;

/** Undefined while the bytes are all ASCII, which reads the same in UTF-8 and in every code page. */
function chooseDecoder(sample: Uint8Array, isFirst: boolean, options: DecodeOptions): Decoder | undefined {
  const unicode = isFirst ? detectUnicodeEncoding(sample) : 'utf-8';
  const hasMark = sample[0] === 0xef && sample[1] === 0xbb && sample[2] === 0xbf;
  if (unicode !== 'utf-8' || hasMark) return new TextDecoder(unicode, { fatal: true });
  if (options.encoding) return decoderFor(options.encoding);
  if (sample.every((byte) => byte < 0x80)) return undefined;
  if (isUtf8(sample, sample.length < SAMPLE_BYTES)) return new TextDecoder('utf-8', { fatal: true });
  const guess = guessCodePage(sample);
  options.onGuess?.(guess);
  return new TextDecoder(guess);
}

function decoderFor(encoding: string): Decoder {
  try {
    return new TextDecoder(encoding, { fatal: true });
  } catch {
    const message = `"${encoding}" is not a known encoding. Use a name such as utf-8, windows-1252 or shift_jis.`;
    throw new TilewrightError('invalid', 'encoding_unknown', message);
  }
}

/** The same bytes in blocks of SAMPLE_BYTES, however they arrive. A block is valid until the next is asked for. */
async function* evenBlocks(chunks: ByteChunks): AsyncGenerator<Uint8Array> {
  const block = new Uint8Array(SAMPLE_BYTES);
  let filled = 0;
  for await (const chunk of chunks) {
    for (let at = 0; at < chunk.length;) {
      const part = chunk.subarray(at, at + SAMPLE_BYTES - filled);
      block.set(part, filled);
      at += part.length;
      filled = (filled + part.length) % SAMPLE_BYTES;
      if (filled === 0) yield block;
    }
  }
  yield block.subarray(0, filled);
}

/** A user's text file of any size, in UTF-8, UTF-16 or a legacy code page. Lines end in `\n`. */
export async function* decodeStream(chunks: ByteChunks, options: DecodeOptions = {}): AsyncGenerator<string> {
  const ascii = new TextDecoder();
  let decoder: Decoder | undefined;
  let isFirst = true;
  let endedInReturn = false;
  for await (const block of evenBlocks(chunks)) {
    decoder ??= chooseDecoder(block, isFirst, options);
    isFirst = false;
    const text = decodeBlock(decoder ?? ascii, block);
    yield (endedInReturn ? text.replace(/^\n/, '') : text).replace(/\r\n?/g, '\n');
    endedInReturn = text.endsWith('\r');
  }
}

function decodeBlock(decoder: Decoder, block: Uint8Array): string {
  try {
    // Streaming matters for the last block too: without it, some releases of Node read windows-1252 as Latin-1.
    return decoder.decode(block, { stream: true }) + (block.length < SAMPLE_BYTES ? decoder.decode() : '');
  } catch (error) {
    const message = `Part of the file is not valid ${decoder.encoding}. Save it again as UTF-8, or name its encoding.`;
    throw new TilewrightError('invalid', 'encoding_invalid', message, { cause: error });
  }
}
