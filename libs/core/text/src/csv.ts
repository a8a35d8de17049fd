import type * as PapaParse from 'papaparse';
import { TilewrightError } from '#libs/core/errors';
import { decodeStream, type ByteChunks, type DecodeOptions } from './decode-stream.js';

export interface CsvRow {
  /** Where the row starts, from 1. */
  line: number;
  /** Without the spaces around them. */
  cells: string[];
}

export interface CsvOptions extends DecodeOptions {
  onDelimiter?: (delimiter: string) => void;
}

type Papa = Pick<typeof PapaParse, 'parse' | 'Parser'>;

/** Ties go to the first, as commas may also be decimal marks. */
const DELIMITERS = ['\t', ';', ',', '|'];
const SAMPLE_ROWS = 50;
/** Excel's own way to name the delimiter, on the first line. */
const DELIMITER_LINE = /^"?sep=(.)"?[,;\t]*\n/i;
const MAX_ROW_CHARACTERS = 1_000_000;

/** The delimiter with which the most rows have the same number of cells, the first of them included. */
function detectDelimiter(papa: Papa, sample: string): string {
  const scores = DELIMITERS.map((delimiter) => {
    const { data } = papa.parse<string[]>(sample, { delimiter, newline: '\n', preview: SAMPLE_ROWS });
    const widths = data.map((cells) => cells.length).filter((width) => width > 1);
    const agreeing = Math.max(0, ...widths.map((width) => widths.filter((other) => other === width).length));
    // A wrong delimiter leaves the quotes of quoted cells in the text, which settles a tie.
    const hasQuotes = data.some((cells) => cells.some((cell) => cell.includes('"')));
    return widths.length + agreeing - (hasQuotes ? 0.5 : 0);
  });
  return DELIMITERS[scores.indexOf(Math.max(...scores))]!;
}

function lineBreaksIn(cells: string[]): number {
  return cells.reduce((sum, cell) => (cell.includes('\n') ? sum + cell.split('\n').length - 1 : sum), 0);
}

function unclosedQuote(line: number): TilewrightError {
  const message = `Line ${line} opens a quote that is not closed. Close it, or double a quote that is part of the text.`;
  return new TilewrightError('invalid', 'csv_invalid', message);
}

/** Parses text as it arrives, keeping back a row that is not complete yet. */
class RowParser {
  private pending = '';

  constructor(
    private readonly papa: Papa,
    private readonly delimiter: string,
    private line: number,
  ) {}

  push(text: string, isLast = false): CsvRow[] {
    const input = this.pending + text;
    const parser = new this.papa.Parser({ delimiter: this.delimiter, newline: '\n' });
    const { data, errors, meta } = parser.parse(input, 0, !isLast) as PapaParse.ParseResult<string[]>;
    this.pending = input.slice(meta.cursor);

    const rows: CsvRow[] = [];
    for (const [at, written] of data.entries()) {
      const lineBreaks = lineBreaksIn(written);
      // A stray quote is harmless within its line. Beyond it, it would swallow the rows that follow.
      if (lineBreaks > 0 && errors.some((error) => error.row === at)) throw unclosedQuote(this.line);
      const cells = written.map((cell) => cell.trim());
      if (cells.some(Boolean)) rows.push({ line: this.line, cells });
      this.line += 1 + lineBreaks;
    }
    if (this.pending.length > MAX_ROW_CHARACTERS) throw unclosedQuote(this.line);
    return rows;
  }
}

/** The rows of a CSV of any size that are not empty, in batches. The encoding and the delimiter are detected. */
export async function* readCsv(chunks: ByteChunks, options: CsvOptions = {}): AsyncGenerator<CsvRow[]> {
  const { default: papa } = await import('papaparse');
  let parser: RowParser | undefined;
  for await (let text of decodeStream(chunks, options)) {
    if (!parser) {
      const declared = DELIMITER_LINE.exec(text);
      text = text.slice(declared?.[0].length);
      const delimiter = declared?.[1] ?? detectDelimiter(papa, text);
      options.onDelimiter?.(delimiter);
      parser = new RowParser(papa, delimiter, declared ? 2 : 1);
    }
    yield parser.push(text);
  }
  if (parser) yield parser.push('', true);
}
