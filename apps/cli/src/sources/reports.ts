// What `inspect` and `check` print for people.
import type { Finding, Inspection, Problems, Sample } from '#libs/ops/check';
import { counted, formatBytes } from '#libs/core/text';
import { isRecord } from '#libs/tiles/sources';
import type { TileGrid, VectorLayer } from '#libs/geo/tile';

const MAX_CELL_CHARS = 160;

/** Metadata is anyone's text, and must not steer the terminal. */
const printable = (text: string) => text.replace(/(?!\n)\p{Cc}/gu, ' ');

function cell(value: unknown): string {
  const text = (typeof value === 'string' ? value : (JSON.stringify(value) ?? '')).replace(/\s+/g, ' ');
  return text.length > MAX_CELL_CHARS ? `${text.slice(0, MAX_CELL_CHARS)}…` : text;
}

function table(rows: unknown[][]): string {
  const cells = rows.map((row) => row.map(cell));
  const widths = cells[0]!.map((_, column) => Math.max(...cells.map((row) => row[column]!.length)));
  return cells
    .map((row) =>
      row
        .map((text, column) => text.padEnd(widths[column]!))
        .join('  ')
        .trimEnd(),
    )
    .join('\n');
}

function problemLines({ faults, warnings }: Problems): string[] {
  return [...faults.map((text) => `Fault: ${text}`), ...warnings.map((text) => `Warning: ${text}`)];
}

function layerTable(layers: VectorLayer[]): string {
  const zoomsOf = ({ minzoom, maxzoom }: VectorLayer) =>
    (minzoom ?? maxzoom) === undefined ? '' : `${minzoom ?? ''}–${maxzoom ?? ''}`;
  const rows = layers.map((layer) => [layer.id, zoomsOf(layer), Object.keys(layer.fields ?? {}).join(', ')]);
  return table([['Layer', 'Zooms', 'Fields'], ...rows]);
}

function describeSample({ tile, bytes, compression, layers, width, height }: Sample): string {
  const features = layers && Object.values(layers).reduce((sum, count) => sum + count, 0);
  const packing = compression === 'identity' ? '' : ` with ${compression}`;
  const content = features === undefined ? width && `${width} × ${height} px` : counted(features, 'feature');
  return `${tile}: ${formatBytes(bytes)}${packing}${content ? `, ${content}` : ''}`;
}

function zoomTable({ zooms, samples }: Inspection): string {
  if (!zooms) return table([['Sample'], ...samples.map((sample) => [describeSample(sample)])]);
  const sampleAt = (zoom: number) => samples.filter(({ tile }) => tile.startsWith(`${zoom}/`)).map(describeSample)[0];
  return table([
    ['Zoom', 'Tiles', 'Sample'],
    ...zooms.map(({ zoom, tiles }) => [zoom, tiles.toLocaleString('en'), sampleAt(zoom)]),
  ]);
}

function describeGrid({ id, crs, origin, extentAtZoom0, matrixAtZoom0 = [1, 1] }: TileGrid): string {
  return `${id} (${crs}; zoom 0 is ${matrixAtZoom0.join(' × ')} of ${extentAtZoom0} from ${origin.join(', ')})`;
}

export function describeInspection(report: Inspection & { source: string; type: string }): string {
  const {
    name,
    format,
    minzoom,
    maxzoom,
    bounds,
    center,
    vector_layers: layers,
    tileGrid,
    ...others
  } = report.metadata;
  const { verified } = report;
  const degrees = (values: unknown) =>
    Array.isArray(values) ? values.map((value) => +Number(value).toFixed(6)).join(', ') : values;
  const facts = {
    ...{ source: report.source, type: report.type, name, format },
    'tile grid': tileGrid && describeGrid(tileGrid),
    zooms: `${minzoom} to ${maxzoom}`,
    bounds: degrees(bounds),
    center: degrees(center),
    tiles: report.tiles?.toLocaleString('en'),
    verified: verified && `${counted(verified.tiles, 'tile')} read, ${verified.damaged.toLocaleString('en')} damaged`,
    digest: verified?.digest,
    grids: report.grids ? 'yes' : undefined,
  };
  // The metadata's own `type` and `source` are not ours.
  const rest = Object.entries(others).map(([key, value]) => [key in facts ? `its ${key}` : key, value]);
  const verdict = report.faults.length > 0 ? [] : ['Its TileJSON is valid.'];
  const blocks = [
    table([...Object.entries(facts), ...rest].filter(([, value]) => value !== undefined && value !== '')),
    Array.isArray(layers) && layers.length > 0 && layerTable(layers.filter((layer) => isRecord(layer))),
    (report.zooms ?? report.samples).length > 0 && zoomTable(report),
    [...problemLines(report), ...verdict].join('\n'),
  ];
  return printable(blocks.filter(Boolean).join('\n\n'));
}

export function describeFinding(finding: Finding): string {
  const { kind, name, summary, faults, warnings } = finding;
  const status = faults.length > 0 ? 'FAULT' : warnings.length > 0 ? 'warn' : 'ok';
  const heading = `${status.padEnd(6)}${`${kind} ${name}`.trim()}${summary ? `: ${summary}` : ''}`;
  const reasons = [...faults, ...warnings].flatMap((text) => text.split('\n')).map((line) => `      ${line}`);
  return printable([heading, ...reasons].join('\n'));
}

export function describeTotals(findings: Finding[]): string {
  const total = (severity: keyof Problems) => findings.flatMap((finding) => finding[severity]).length;
  return `${counted(findings.length, 'check')}: ${counted(total('faults'), 'fault')}, ${counted(total('warnings'), 'warning')}.`;
}
