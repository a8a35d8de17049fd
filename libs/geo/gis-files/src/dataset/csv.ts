import { readCsv } from '#libs/core/text';
import { findNumericColumns, noPositions, readCsvFeatures, readTable } from '../formats/csv.js';
import { sidecarOf, sidecarText } from '../sidecars.js';
import type { OpenRaw, RawTable } from './table.js';
import { chunksOf, guessedText } from './text-file.js';

async function hasHeader(file: string, name: string): Promise<boolean> {
  const table = readTable(readCsv(chunksOf(file, name)));
  const { done } = await table.next();
  await table.return(undefined);
  return !done;
}

export const hasPositions = (file: string): Promise<boolean> => hasHeader(file, file).catch(() => false);

class Table implements RawTable {
  /** To find these, the first reading goes over the file twice. */
  private isNumeric?: boolean[];

  constructor(
    private readonly file: string,
    private readonly fileName: string,
  ) {}

  async *read(warn: (warning: string) => void) {
    const { file, fileName } = this;
    this.isNumeric ??= await findNumericColumns(readCsv(chunksOf(file, fileName)));
    const declared = sidecarText(file, 'prj');
    const rows = readCsv(chunksOf(file, fileName), { onGuess: (encoding) => warn(guessedText(fileName, encoding)) });
    for await (const { system, features } of readCsvFeatures(rows, fileName, this.isNumeric)) {
      yield { system: declared ?? system, features };
    }
  }
}

export const open: OpenRaw = async (file, { name }) => {
  if (!(await hasHeader(file, name))) throw noPositions(name);
  return { tables: [new Table(file, name)], sidecars: [sidecarOf(file, 'prj') ?? []].flat() };
};
