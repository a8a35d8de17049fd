import { shiftOf, valuesOf, type Frame } from '../frame.js';
import { grow, move, type Box } from '../geometry/box.js';
import { RADIANS } from '../geometry/matrix.js';
import { distance, lengthOf, scaleAndThin } from '../geometry/path.js';
import { EXTENT, POINT, type FeatureTile } from '../sources/feature.js';
import type { ViewTile } from '../sources/view-tile.js';
import type { Layer } from '../style/layer.js';
import type { Values } from '../style/values.js';
import { EM, textOf, type MarkFinder } from '../text/characters.js';
import { leastWidthOf } from '../text/shape.js';
import { canBeVertical, withVerticalPunctuation } from '../text/vertical.js';
import { centerAnchors, pointAnchors, repeatedAnchors, type Anchor, type LineFit } from './anchors.js';
import { contentOf, type Content, type Draft, type SymbolValues } from './content.js';
import { extentOf } from './extent.js';
import { clipToTile, joinLines } from './line-joining.js';
import type { Portion } from './portions.js';
import { rulesOf } from './rules.js';
import { charactersOf, iconOf } from './label-text.js';

/** Symbol layers that differ in paint alone, such as a label and its shadow. They share their labels. */
export type LayerGroup = [Layer, ...Layer[]];

export interface Label {
  content: Content;
  anchor: Anchor;
  /** Orders the labels of one feature. */
  repeat: number;
  /** All that it might draw on or keep clear, on a flat map with north up: CSS pixels from the tile's corner. */
  extent: Box;
}

/** Labels on a line are spaced for their size at this zoom, so that they stay put from one zoom to the next. */
const SPACING_ZOOM = 18;

/** Past eight zooms of overzoom, labels on lines are spaced no closer in the tile: there would be millions. */
const LEAST_UNITS_PER_PX = EXTENT / 512 / 2 ** 8;

/** One layer's labels in one portion of a tile. The constructor finds what they say; `finish` lays them out once glyphs are in. */
export class LayerLayout {
  readonly drafts: Draft[] = [];
  private readonly values: SymbolValues;
  private readonly spacingValues: Values;
  private readonly unitsPerPx: number;
  private readonly translationPx: number;
  private readonly labelsMade = new Map<Content, number>();

  constructor(
    frame: Frame,
    group: LayerGroup,
    private readonly tile: ViewTile<FeatureTile>,
    private readonly portion: Portion,
  ) {
    const { view, sprites, omissions } = frame;
    const [layer] = group;
    const layout = valuesOf(frame, layer, tile);
    const rules = rulesOf(layout);
    this.values = {
      rules,
      layout,
      drawn: layout.at(view.zoom),
      spaced: layout.at(tile.zoom + 1),
      iconsNeedText: false,
    };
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
    for (const [order, feature] of layer.select(tile).entries()) {
      if (!portion.has(feature) || (feature.type === POINT && rules.placement !== 'point')) continue;
      const characters = charactersOf(layout, feature, sprites, omissions);
      const image = iconOf(layout, feature, sprites, omissions);
      const vertical = allowsVertical && canBeVertical(characters) ? withVerticalPunctuation(characters) : undefined;
      if (characters.length > 0 || image) this.drafts.push({ feature, order, characters, vertical, image });
    }
    this.values.iconsNeedText =
      rules.iconFit !== 'none' &&
      (layer.has('text-variable-anchor') || layer.has('text-variable-anchor-offset')) &&
      this.drafts.some(({ characters }) => characters.length > 0);
  }

  finish(markOf: MarkFinder): Label[] {
    const { placement } = this.values.rules;
    const contents = new Map<Draft, Content | undefined>();
    const contentFor = (draft: Draft) => {
      if (!contents.has(draft)) contents.set(draft, contentOf(draft, this.values, markOf));
      return contents.get(draft);
    };
    if (placement === 'line') return this.repeatedLabels(contentFor, markOf);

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

  private repeatedLabels(contentFor: (draft: Draft) => Content | undefined, markOf: MarkFinder): Label[] {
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
      // Most streets of a town are too short for their names, which then need not be laid out.
      const leastLength = this.leastLengthOf(owner, markOf);
      const parts = clipToTile(path).filter((part) => lengthOf(part) >= leastLength);
      const content = parts.length > 0 ? contentFor(owner) : undefined;
      if (!content) return [];
      const fit = this.fitOf(content);
      // Scaled by the overzoom, so that a label of one zoom is also one of the next.
      const repeat = {
        spacing,
        firstAt: (fit.length / 2 + 2 * this.emUnits(content)) * overzoom,
        firstAfterEdgeAt: overzoom / 2,
      };
      const anchors = parts.flatMap((part) => repeatedAnchors(scaleAndThin(part, 1, 0), fit, repeat));
      return this.labelsAt(content, name ? anchors.filter((anchor) => isFarFromNamesakes(name, anchor)) : anchors);
    });
  }

  /** In tile units. A label is no shorter than this. */
  private leastLengthOf(draft: Draft, markOf: MarkFinder): number {
    if (draft.vertical || this.values.layout.number('text-letter-spacing', draft.feature) < 0) return 0;
    return (leastWidthOf(draft.characters, markOf) / EM) * this.emUnits(draft);
  }

  private emUnits({ feature }: Content | Draft): number {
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
    if (anchors.length === 0) return [];
    const { left, top, right, bottom } = this.portion.box;
    const { pxPerUnit } = this.tile;
    const around = grow(extentOf(content), this.translationPx);
    const first = this.labelsMade.get(content) ?? 0;
    this.labelsMade.set(content, first + anchors.length);
    return anchors.flatMap((anchor, index) => {
      const { x, y } = anchor;
      const isOwn = x >= left && y >= top && x < right && y < bottom;
      return isOwn
        ? [{ content, anchor, repeat: first + index, extent: move(around, x * pxPerUnit, y * pxPerUnit) }]
        : [];
    });
  }
}
