import { Search, X } from 'lucide-preact';
import { Marker, type Map } from 'maplibre-gl';
import { useEffect, useId, useState } from 'preact/hooks';
import { callApi } from '../server/client.js';
import { IconButton } from '../ui/icon-button.js';
import { Failure, Notice } from '../ui/notice.js';
import { useLoaded } from '../ui/use-loaded.js';
import { centreOn } from './fit.js';
import { cameraOf, toMap, zoomOffsetOn } from './on-grid.js';
import { addressOfPlace, kindOfPlace, nameOfPlace, type Place } from './place-words.js';

const TYPING_PAUSE_MS = 90;
const MAX_SUGGESTIONS = 7;
const MAX_BIAS_ZOOM = 16;

/** How close to go to a place of each type. */
const ZOOM_BY_TYPE: Record<string, number> = { country: 5, state: 7, county: 9, city: 12, district: 14, locality: 14 };
const CLOSEST_ZOOM = 17;

const detailOf = (place: Place) =>
  [kindOfPlace(place), addressOfPlace(place, nameOfPlace(place))].filter(Boolean).join(' · ');

async function suggest(
  text: string,
  map: Map,
  lang: string,
  signal: AbortSignal,
): Promise<{ text: string; places: Place[] }> {
  if (!text.trim()) return { text, places: [] };
  const { center, zoom } = cameraOf(map);
  const query = {
    q: text,
    lang: lang || undefined,
    limit: MAX_SUGGESTIONS,
    // Rounded, so that answers can be cached.
    ...(!Number.isNaN(center[0]) && { lon: Number(center[0].toFixed(2)), lat: Number(center[1].toFixed(2)) }),
    zoom: Math.max(0, Math.min(MAX_BIAS_ZOOM, Math.round(zoom))),
  };
  const { features } = await callApi('GET /search', query, signal);
  return { text, places: features };
}

/** Flies to the place, and pins it for as long as it is chosen. */
function useVisit(map: Map, place: Place | undefined, maxZoom: number): void {
  useEffect(() => {
    if (!place) return;
    const [lon = 0, lat = 0] = place.geometry.coordinates;
    const at = toMap(map, [lon, lat]);
    if (!at) return;
    const usualZoom = place.bbox ? CLOSEST_ZOOM : (ZOOM_BY_TYPE[place.properties.type ?? ''] ?? CLOSEST_ZOOM);
    centreOn(map, [lon, lat], place.bbox ?? [lon, lat, lon, lat], Math.min(usualZoom, maxZoom + zoomOffsetOn(map)));
    const pin = new Marker({ color: '#e8743b' }).setLngLat(at).addTo(map);
    return () => pin.remove();
  }, [place]);
}

/** `maxZoom` is as close as the map has anything to show, as its tiles count zooms. */
export function SearchBox({ map, maxZoom, lang }: { map: Map; maxZoom: number; lang: string }) {
  const listId = useId();
  const [text, setText] = useState('');
  const [isOpen, setOpen] = useState(false);
  const [active, setActive] = useState(0);
  const [isEnterPending, setEnterPending] = useState(false);
  const [chosen, setChosen] = useState<Place>();
  const { value: found, error } = useLoaded((signal) => suggest(text, map, lang, signal), [text], {
    delayMs: TYPING_PAUSE_MS,
  });
  const places = found?.places ?? [];
  const isCurrent = found?.text === text;
  const isListed = isOpen && text.trim() !== '';
  useVisit(map, chosen, maxZoom);

  function choose(place: Place | undefined): void {
    if (!place) return;
    setChosen({ ...place });
    setText(nameOfPlace(place));
    setOpen(false);
  }

  function type(typed: string): void {
    setText(typed);
    setOpen(true);
    setActive(0);
    setEnterPending(false);
    if (!typed) setChosen(undefined);
  }

  // Enter means the best place for all that was typed, which may still be on its way.
  useEffect(() => {
    if (!isEnterPending || !isCurrent) return;
    setEnterPending(false);
    choose(places[0]);
  }, [isEnterPending, isCurrent]);

  function press(event: KeyboardEvent): void {
    if (event.isComposing) return;
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (step) {
      event.preventDefault();
      setOpen(true);
      if (isOpen && places.length > 0) setActive((active + step + places.length) % places.length);
    }
    if (event.key === 'Escape') setOpen(false);
    if (event.key !== 'Enter') return;
    if (!isOpen && chosen) choose(chosen);
    else if (isCurrent || active > 0) choose(places[active]);
    else setEnterPending(true);
  }

  return (
    <div class="search card" role="search">
      <div class="row">
        <Search size={17} class="muted" />
        <input
          role="combobox"
          aria-label="Search for a place"
          aria-autocomplete="list"
          aria-expanded={isListed}
          aria-controls={listId}
          aria-activedescendant={isListed && places[active] ? `${listId}-${active}` : undefined}
          placeholder="Search for a place"
          autocomplete="off"
          enterkeyhint="search"
          spellcheck={false}
          value={text}
          onInput={({ currentTarget }) => type(currentTarget.value)}
          onKeyDown={press}
          onBlur={() => setOpen(false)}
        />
        {text && <IconButton icon={X} label="Clear the search" onClick={() => type('')} />}
      </div>
      {chosen && !isListed && !toMap(map, chosen.geometry.coordinates) && (
        <Notice tone="warning">{nameOfPlace(chosen)} is outside this map's tile grid.</Notice>
      )}
      {isListed && (
        // Keeps the focus in the field, whose loss would close the list before the click.
        <div class="suggestions card" onMouseDown={(event) => event.preventDefault()}>
          <Failure error={error} />
          <ul id={listId} role="listbox" aria-label="Places">
            {places.map((place, i) => (
              <li
                key={i}
                id={`${listId}-${i}`}
                role="option"
                aria-selected={i === active}
                onClick={() => choose(place)}
              >
                <div class="one-line">{nameOfPlace(place)}</div>
                <div class="one-line muted small">{detailOf(place)}</div>
              </li>
            ))}
          </ul>
          {places.length === 0 && !error && (
            <p class="muted" role="status">
              {isCurrent ? 'No place has that name.' : 'Searching…'}
            </p>
          )}
        </div>
      )}
    </div>
  );
}
