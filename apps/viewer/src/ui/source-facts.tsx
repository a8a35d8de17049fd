import { kindOf, type TileJson } from '../server/overview.js';
import { Facts } from './facts.js';
import { Markup, plainText } from './markup.js';
import { formatAge, formatTime, zoomRange } from './wording.js';

export function SourceFacts({ tilejson }: { tilejson: TileJson }) {
  const { description, attribution, bounds, format, tileGrid, data_timestamp: time } = tilejson;
  return (
    <Facts
      facts={[
        ['About', plainText(description) || undefined],
        ['Tiles', `${kindOf(tilejson)} (${format}), ${zoomRange(tilejson)}`],
        ['Data', time && Date.parse(time) ? `${formatTime(time)}, ${formatAge(time)}` : undefined],
        ['Grid', tileGrid && `${tileGrid.id} (${tileGrid.crs})`],
        ['Bounds', bounds?.map((degrees) => Number(degrees.toFixed(4))).join(', ')],
        ['Credit', attribution ? <Markup html={attribution} /> : undefined],
      ]}
    />
  );
}
