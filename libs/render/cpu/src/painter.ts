import { derefLayers, type StyleSpecification } from '@maplibre/maplibre-gl-style-spec';
import { LRUCache } from 'lru-cache';
import { messageOf } from '#libs/core/errors';
import { warnOnce } from '#libs/core/telemetry';
import { embeddingOf, gridOfStyle, type Embedding } from '#libs/geo/embedding';
import { embedStyle } from '#libs/geo/embedding/shapes';
import type { Painter, PainterOptions, Picture, RenderRequest } from './api.js';
import { Scene } from './layers/scene.js';
import { Omissions } from './resources/omissions.js';
import { loadSprites } from './resources/sprites.js';
import { Store } from './resources/store.js';
import { Layer } from './style/layer.js';
import { isDrawnLayer, listUndrawn } from './undrawn.js';
import { View } from './view.js';

const MAX_LANGUAGES = 16;

export class StylePainter implements Painter {
  private readonly style: StyleSpecification;
  private readonly embedding?: Embedding;
  private readonly store: Store;
  private readonly layers: Layer[] = [];
  private readonly layersByLanguage = new LRUCache<string, Layer[]>({
    max: MAX_LANGUAGES,
    memoMethod: (lang) => this.layers.map((layer) => layer.inLanguage(lang)),
  });
  /** The layers that could not be compiled. */
  private readonly broken: string[] = [];

  constructor({ style: given, load, maxAgeMs }: PainterOptions) {
    this.embedding = embeddingOf(gridOfStyle(given));
    const style = (this.style = this.embedding ? embedStyle(given, this.embedding) : given);
    this.store = new Store(load, maxAgeMs);
    for (const undrawn of listUndrawn(style)) this.warn(undrawn);

    const state = Object.fromEntries(Object.entries(style.state ?? {}).map(([name, entry]) => [name, entry.default]));
    derefLayers(style.layers ?? []).forEach((layer, index) => {
      try {
        if (isDrawnLayer(style, layer)) this.layers.push(new Layer(layer, index, state));
      } catch (error) {
        this.broken.push(`the layer "${layer.id}", which is not valid (${messageOf(error)})`);
      }
    });
  }

  async render(request: RenderRequest, spare?: ArrayBufferLike): Promise<Picture> {
    const { style, store } = this;
    const view = new View(request, this.embedding);
    const omissions = new Omissions();
    const sprites = await loadSprites(style.sprite, view.ratio, store, omissions);
    const { lang } = request;
    const layers = (lang ? this.layersByLanguage.memo(lang) : this.layers).filter((layer) =>
      layer.isVisibleAt(view.zoom),
    );
    const bitmap = await new Scene({ style, view, lang, sprites, store, omissions }, layers).draw(spare);

    const missing = [...this.broken, ...omissions.missing];
    const failed = [...omissions.failed];
    for (const what of missing) this.warn(`Drawn without ${what}.`);
    for (const what of failed) this.warn(`Could not draw ${what}`);
    return { ...bitmap.intoRgba(), width: view.width, height: view.height, missing, failed };
  }

  close(): void {
    this.store.clear();
  }

  private warn(message: string): void {
    warnOnce(this.style.name ? `Style "${this.style.name}": ${message}` : message);
  }
}
