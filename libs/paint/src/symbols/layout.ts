// Lays out every label that a tile could show at one zoom. Which of them do show is for placement to decide.
import Flatbush from 'flatbush';
import { shiftOf, valuesOf, type Frame } from '../frame.js';
import { grow, move, type Box } from '../geometry/box.js';
import { RADIANS } from '../geometry/matrix.js';
import { distance, scaleAndThin } from '../geometry/path.js';
import { Fonts } from '../resources/fonts.js';
import { Gaps } from '../resources/gaps.js';
import { EXTENT, isInTile, POINT, type Feature, type FeatureTile } from '../sources/feature.js';
import type { ViewTile } from '../sources/view-tile.js';
import { inLanguage } from '../style/language.js';
import type { Layer } from '../style/layer.js';
import type { Values } from '../style/values.js';
import { EM, textOf, type MarkFinder } from '../text/characters.js';
import { canBeVertical, withVerticalPunctuation } from '../text/vertical.js';
import { centerAnchors, pointAnchors, repeatedAnchors, type Anchor, type LineFit } from './anchors.js';
import { contentOf, type Content, type Draft, type SymbolValues } from './content.js';
import { extentOf } from './extent.js';
import { clipToTile, joinLines } from './line-joining.js';
import { rulesOf } from './rules.js';
import { charactersOf, iconOf } from './wording.js';

/** Symbol layers that differ in paint alone, such as a label and its shadow. They share their labels. */
export type LayerGroup = [Layer, ...Layer[]];

export interface Label {
  content: Content;
  anchor: Anchor;
  /** All that it might draw on or keep clear, on a flat map with north up: CSS pixels from the tile's corner. */
  extent: Box;
}

export interface TileLabels {
  labels: Label[];
  /** Of the labels' extents. Undefined if there are none. */
  index: Flatbush | undefined;
  gaps: Gaps;
}

/** Labels on a line are spaced for their size at this zoom, so that they stay put from one zoom to the next. */
const SPACING_ZOOM = 18;

/** Past eight zooms of overzoom, labels on lines are spaced no closer in the tile: there would be millions. */
const LEAST_UNITS_PER_PX = EXTENT / 512 / 2 ** 8;

const LABEL_BYTES = 350;
const ARRANGEMENT_BYTES = 900;
const GLYPH_BYTES = 100;

/** `groups` are the visible symbol layers of the tile's source. */
export async function labelsOf(frame: Frame, groups: LayerGroup[], tile: ViewTile<FeatureTile>): Promise<TileLabels> {
  const { view, store, sprites, lang } = frame;
  const key = `labels ${tile.data.serial} ${tile.zoom} ${view.viewport.zoom} ${view.ratio > 1} ${lang}`;
  const kept = store.get<TileLabels>(key);
  if (kept) return kept.value;

  const gaps = new Gaps();
  const layouts = groups.map((group) => new LayerLayout({ ...frame, gaps }, group, tile));
  const fonts = new Fonts(frame.style.glyphs, store, gaps);
  await fonts.load(
    layouts.flatMap(({ drafts }) => drafts.flatMap(({ characters, vertical = [] }) => [characters, vertical])),
  );
  const labels = layouts.flatMap((layout) => layout.finish(fonts.markOf));
  const value = { labels, index: indexOf(labels), gaps };
  return gaps.failed.size === 0 && sprites.isComplete ? store.set(key, { value, bytes: sizeOf(labels) }) : value;
}

function indexOf(labels: Label[]): Flatbush | undefined {
  if (labels.length === 0) return undefined;
  const index = new Flatbush(labels.length);
  for (const { extent } of labels) index.add(extent.left, extent.top, extent.right, extent.bottom);
  index.finish();
  return index;
}

function sizeOf(labels: Label[]): number {
  let bytes = labels.length * LABEL_BYTES;
  for (const { arrangements } of new Set(labels.map(({ content }) => content))) {
    bytes += arrangements.length * ARRANGEMENT_BYTES + (arrangements[0]?.text?.shaped.glyphs.length ?? 0) * GLYPH_BYTES;
  }
  return bytes;
}

/** One layer's labels in one tile. The constructor finds what they say; `finish` lays them out once glyphs are in. */
class LayerLayout {
  readonly drafts: Draft[] = [];
  private readonly values: SymbolValues;
  private readonly spacingValues: Values;
  private readonly unitsPerPx: number;
  private readonly translationPx: number;

  constructor(
    frame: Frame,
    group: LayerGroup,
    private readonly tile: ViewTile<FeatureTile>,
  ) {
    const { view, sprites, gaps, lang } = frame;
    const [layer] = group;
    const layout = valuesOf(frame, layer, tile);
    const rules = rulesOf(layout);
    this.values = { rules, layout, drawn: layout.at(view.zoom), spaced: layout.at(tile.zoom + 1) };
    this.spacingValues = layout.at(SPACING_ZOOM);
    this.unitsPerPx = Math.max(LEAST_UNITS_PER_PX, tile.unitsPerLayoutPx);
    const shifts = group.flatMap((member) =>
      (['text', 'icon'] as const).map((part) => shiftOf(view, valuesOf(frame, member), part)),
    );
    this.translationPx = Math.max(...shifts.map((shift) => distance(...shift)));

    const allowsVertical =
      rules.placement === 'point'
        ? layout.get<string[] | undefined>('text-writing-mode')?.includes('vertical')
        : rules.text.followsLine && rules.text.keepsUpright;
    for (const feature of layer.select(tile)) {
      if (!this.mayHaveAnchor(feature)) continue;
      const characters = charactersOf(layout, lang ? inLanguage(feature, lang) : feature, sprites, gaps);
      const image = iconOf(layout, feature, sprites, gaps);
      const vertical = allowsVertical && canBeVertical(characters) ? withVerticalPunctuation(characters) : undefined;
      if (characters.length > 0 || image) this.drafts.push({ feature, characters, vertical, image });
    }
  }

  finish(markOf: MarkFinder): Label[] {
    const { placement } = this.values.rules;
    const contents = new Map<Draft, Content | undefined>();
    const contentFor = (draft: Draft) => {
      if (!contents.has(draft)) contents.set(draft, contentOf(draft, this.values, markOf));
      return contents.get(draft);
    };
    if (placement === 'line') return this.repeatedLabels(contentFor);

    return this.drafts.flatMap((draft) => {
      const content = contentFor(draft);
      if (!content) return [];
      if (placement === 'point') return this.labelsAt(content, pointAnchors(draft.feature));
      const anchors = draft.feature
        .readPaths()
        .flatMap((path) => centerAnchors(scaleAndThin(path, 1, 0), this.fitOf(content)));
      return this.labelsAt(content, anchors);
    });
  }

  /** Tiles repeat the points that lie just outside them, and those are not this tile's to label. */
  private mayHaveAnchor(feature: Feature): boolean {
    if (feature.type !== POINT) return true;
    return (
      this.values.rules.placement === 'point' &&
      feature.readPaths().some((path) => path.length > 2 || isInTile(path[0]!, path[1]!))
    );
  }

  private repeatedLabels(contentFor: (draft: Draft) => Content | undefined): Label[] {
    const spacing = Math.max(1, this.values.layout.number('symbol-spacing')) * this.unitsPerPx;
    const overzoom = EXTENT / 512 / this.unitsPerPx;
    const lines = this.drafts.flatMap((owner) => {
      const name = textOf(owner.characters);
      return owner.feature.readPaths().map((path) => ({ owner, name, path }));
    });

    const anchorsByName = new Map<string, Anchor[]>();
    const isFarFromNamesakes = (name: string, anchor: Anchor) => {
      const namesakes = anchorsByName.get(name) ?? [];
      if (namesakes.some(({ x, y }) => distance(x - anchor.x, y - anchor.y) < spacing / 2)) return false;
      namesakes.push(anchor);
      anchorsByName.set(name, namesakes);
      return true;
    };

    return joinLines(lines).flatMap(({ owner, name, path }) => {
      const content = contentFor(owner);
      if (!content) return [];
      const fit = this.fitOf(content);
      // Scaled by the overzoom, so that a label of one zoom is also one of the next.
      const repeat = {
        spacing,
        firstAt: (fit.length / 2 + 2 * this.emUnits(content)) * overzoom,
        firstAfterEdgeAt: overzoom / 2,
      };
      const anchors = clipToTile(path).flatMap((part) => repeatedAnchors(scaleAndThin(part, 1, 0), fit, repeat));
      return this.labelsAt(content, name ? anchors.filter((anchor) => isFarFromNamesakes(name, anchor)) : anchors);
    });
  }

  private emUnits({ feature }: Content): number {
    return this.spacingValues.number('text-size', feature) * this.unitsPerPx;
  }

  private fitOf(content: Content): LineFit {
    const { text, icon } = content.arrangements.at(-1)!;
    const width = Math.max(text?.shaped.width ?? 0, icon ? icon.shape.box.right - icon.shape.box.left : 0);
    const em = this.emUnits(content);
    return {
      length: (width / EM) * em,
      window: text ? 0.6 * em : 0,
      maxRadians: this.values.layout.number('text-max-angle') * RADIANS,
    };
  }

  private labelsAt(content: Content, anchors: Anchor[]): Label[] {
    const own = anchors.filter(({ x, y }) => isInTile(x, y));
    if (own.length === 0) return [];
    const { pxPerUnit } = this.tile;
    const around = grow(extentOf(content), this.translationPx);
    return own.map((anchor) => ({ content, anchor, extent: move(around, anchor.x * pxPerUnit, anchor.y * pxPerUnit) }));
  }
}
