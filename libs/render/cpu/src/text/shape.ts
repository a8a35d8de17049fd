import { visualLines } from './bidi.js';
import { EM, textOf, type Character, type Mark, type MarkFinder, type Run } from './characters.js';
import { findLineEnds } from './line-breaks.js';
import { hasRightToLeft, isCursive, isWhitespace, PARAGRAPH_END } from './scripts.js';
import { uprightAlongLine } from './vertical.js';

/**
 * Vertical text is laid out as horizontal lines too, with its upright glyphs lying on their sides; the label is then
 * turned. In a `column` all but cursive letters stand upright, and along a `vertical-line` only East Asian ones,
 * numbers and short codes.
 */
export type Flow = 'horizontal' | 'column' | 'vertical-line';

/** Lengths are at a size of `EM`. */
export interface TextFormat {
  maxWidth: number;
  lineHeight: number;
  letterSpacing: number;
  flow: Flow;
}

export interface ShapedGlyph {
  mark: Mark;
  run: Run;
  /** The pen, from the start of its line and the top of the block. */
  x: number;
  y: number;
  /** How much narrower its line is than the block: the room that justification shares out. */
  slack: number;
  isUpright: boolean;
}

/** A block of text, before it is anchored or justified. */
export interface ShapedText {
  glyphs: ShapedGlyph[];
  width: number;
  height: number;
  /** The height of the tallest line's content. */
  tallest: number;
}

/** Glyph ranges do not give a baseline. By convention a line's middle is this far below its glyphs' origin. */
export const LINE_MIDDLE = 17;

interface Line {
  glyphs: ShapedGlyph[];
  width: number;
  height: number;
  contentHeight: number;
}

/** Undefined if nothing would show. */
export function shapeText(characters: Character[], markOf: MarkFinder, format: TextFormat): ShapedText | undefined {
  const text = textOf(characters);
  const spacing = format.letterSpacing !== 0 && isCursive(text) ? 0 : format.letterSpacing;
  const advances = characters.map((character) => {
    const mark = markOf(character);
    return mark ? mark.advance * character.run.scale + spacing : 0;
  });
  const ends = withParagraphEnds(characters, findLineEnds(characters, advances, format.maxWidth));
  const rows = hasRightToLeft(text)
    ? visualLines(characters, ends)
    : ends.map((end, line) => characters.slice(ends[line - 1] ?? 0, end));

  const lines = rows.map((row) => shapeLine(trimmed(row), markOf, { ...format, letterSpacing: spacing }));
  const width = Math.max(0, ...lines.map((line) => line.width));
  // Lines of plain text are centred in their line height. Once one is taller, all hang from their tops.
  const isPlain = Math.max(...lines.map((line) => line.height)) === format.lineHeight;
  const inset = isPlain ? format.lineHeight / 2 - LINE_MIDDLE : 0;
  let height = 0;
  for (const line of lines) {
    for (const glyph of line.glyphs) {
      glyph.y += height + inset;
      glyph.slack = width - line.width;
    }
    height += line.height;
  }

  const glyphs = lines.flatMap((line) => line.glyphs);
  const tallest = Math.max(...lines.map((line) => line.contentHeight));
  return glyphs.length > 0 ? { glyphs, width, height, tallest } : undefined;
}

/** Latin, Greek, Cyrillic and Armenian lie below it. Further on are characters that shaping drops or joins. */
const PLAIN_SCRIPTS_END = 0x590;

/** A width that horizontal text is sure to reach, if it is not wrapped or squeezed: that of its first line's plain letters. */
export function leastWidthOf(characters: Character[], markOf: MarkFinder): number {
  let width = 0;
  for (const character of characters) {
    const { code, run } = character;
    if (code < 0x20 || code >= PLAIN_SCRIPTS_END) break;
    if (!isWhitespace(code)) width += (markOf(character)?.advance ?? 0) * run.scale;
  }
  return width;
}

/** The end of a paragraph ends a line, but has no say in where the others end. */
function withParagraphEnds(characters: Character[], ends: number[]): number[] {
  if (!characters.some(({ code }) => code === PARAGRAPH_END)) return ends;
  const more = characters.flatMap(({ code }, index) => (code === PARAGRAPH_END ? [index + 1] : []));
  return [...new Set([...ends, ...more])].sort((a, b) => a - b);
}

function trimmed(characters: Character[]): Character[] {
  const isInk = ({ code }: Character) => !isWhitespace(code);
  return characters.slice(Math.max(0, characters.findIndex(isInk)), characters.findLastIndex(isInk) + 1);
}

function shapeLine(characters: Character[], markOf: MarkFinder, { lineHeight, letterSpacing, flow }: TextFormat): Line {
  let textScale = characters.length === 0 ? 1 : 0;
  let imageHeight = 0;
  for (const { run } of characters) {
    textScale = Math.max(textScale, run.image ? 1 : run.scale);
    if (run.image)
      imageHeight = Math.max(imageHeight, (flow === 'horizontal' ? run.image.height : run.image.width) * run.scale);
  }
  const contentHeight = Math.max(textScale * EM, imageHeight);

  // In a column, glyphs of any size are centred on one axis.
  const axis = contentHeight - EM - Math.max(contentHeight - textScale * EM, (textScale - 1) * EM) / 2;
  const upright = flow === 'vertical-line' ? uprightAlongLine(characters) : undefined;

  const glyphs: ShapedGlyph[] = [];
  let x = 0;
  for (const character of characters) {
    const mark = markOf(character);
    if (!mark) continue;
    const { run } = character;
    const isUpright = flow === 'column' ? isUprightInColumn(character.code) : (upright?.has(character) ?? false);
    const ownHeight = (run.image?.height ?? EM) * run.scale;
    const y = isUpright && flow === 'column' ? axis : (contentHeight - ownHeight) * run.drop;
    glyphs.push({ mark, run, x, y, slack: 0, isUpright });
    x += (isUpright ? ownHeight : mark.advance * run.scale) + letterSpacing;
  }
  const height = lineHeight * textScale + (contentHeight - textScale * EM);
  return { glyphs, width: glyphs.length > 0 ? x - letterSpacing : 0, height, contentHeight };
}

function isUprightInColumn(code: number): boolean {
  return !isWhitespace(code) && !isCursive(String.fromCodePoint(code));
}
