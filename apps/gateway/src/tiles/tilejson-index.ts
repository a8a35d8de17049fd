import { Injectable } from '@nestjs/common';
import type { Call } from '../http/index.js';
import type { TileJson } from './tilejson.js';

type Listing = (call: Call) => Promise<TileJson[]>;

/** What `/index.json` lists after the sources. Other modules add theirs as they start. */
@Injectable()
export class TileJsonIndex {
  /** What takes the place of the whole list under `compat = "martin"`. */
  asMartin?: (call: Call) => Promise<object>;
  private readonly listings: Listing[] = [];

  add(listing: Listing): void {
    this.listings.push(listing);
  }

  async list(call: Call): Promise<TileJson[]> {
    return (await Promise.all(this.listings.map((listing) => listing(call)))).flat();
  }
}
