import { Map } from 'lucide-preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import { urlOf } from '../server/client.js';
import { loadOpeningView } from '../server/opening-view.js';
import { isRendered, type Overview, type StyleEntry } from '../server/overview.js';
import { staticImagePath } from '../server/static-image.js';
import { usePicture } from '../ui/use-picture.js';

const SIZE = { widthPx: 560, heightPx: 200, scale: devicePixelRatio > 1 ? 2 : 1, format: 'webp' };

/** A thumbnail is smaller than the window that the opening view is for. */
const ZOOM_OUT = 1;

/** Further out than this, the data of a style would not be there. */
function lowestZoomOf({ sources }: Overview, style: StyleEntry): number {
  const drawn = sources.filter(({ id }) => style.sources.includes(id));
  // The zooms of another grid are not a style's, so there the opening view stays.
  return Math.max(0, ...drawn.map(({ tilejson }) => (tilejson?.tileGrid ? Infinity : (tilejson?.minzoom ?? 0))));
}

/** The server draws it, once it has scrolled into sight. */
export function Thumbnail({ overview, style }: { overview: Overview; style: StyleEntry }) {
  const frame = useRef<HTMLDivElement>(null);
  const [wasSeen, setSeen] = useState(false);

  useEffect(() => {
    const observer = new IntersectionObserver((seen) => seen.some((one) => one.isIntersecting) && setSeen(true));
    observer.observe(frame.current!);
    return () => observer.disconnect();
  }, []);

  async function findUrl(signal: AbortSignal): Promise<string | undefined> {
    if (!wasSeen || !isRendered(overview, style)) return undefined;
    const camera = await loadOpeningView(style, signal);
    const zoom = Math.min(camera.zoom, Math.max(camera.zoom - ZOOM_OUT, lowestZoomOf(overview, style)));
    return urlOf(staticImagePath(overview, style.id, { ...camera, zoom }, SIZE));
  }
  const { value: picture } = usePicture(findUrl, [wasSeen, style.id]);

  return (
    <div ref={frame} class="thumbnail">
      {picture ? <img src={picture} alt="" /> : <Map size={28} />}
    </div>
  );
}
