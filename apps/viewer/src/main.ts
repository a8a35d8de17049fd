import { Map as MapLibre, NavigationControl, setWorkerUrl, type StyleSpecification } from 'maplibre-gl';
import workerUrl from 'maplibre-gl/dist/maplibre-gl-worker.mjs?worker&url';
import 'maplibre-gl/dist/maplibre-gl.css';
import './page.css';

async function getJson<T>(url: string): Promise<T> {
  return (await (await fetch(url)).json()) as T;
}

setWorkerUrl(workerUrl);
const map = new MapLibre({ container: 'map' }).addControl(new NavigationControl());
const picker = document.querySelector<HTMLSelectElement>('#styles')!;

async function show(): Promise<void> {
  const style = await getJson<StyleSpecification>(picker.value);
  map.setStyle(style, { diff: false }).jumpTo({ center: style.center ?? [0, 20], zoom: style.zoom ?? 1 });
}

const styles = await getJson<{ name: string; url: string }[]>(`styles.json${location.search}`);
picker.append(...styles.map(({ name, url }) => new Option(name, url)));
picker.addEventListener('change', () => void show());
await show();
