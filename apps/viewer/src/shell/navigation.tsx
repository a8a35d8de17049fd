// Pages have real paths, the same as tileserver-gl's, and change without a reload so that dropped files stay.
import { signal } from '@preact/signals';
import type { AnchorHTMLAttributes } from 'preact';
import { ROOT, segment, urlOf } from '../server/client.js';

/** What the map page shows. */
export interface Subject {
  kind: 'style' | 'source';
  id: string;
}

export type Place = { query: URLSearchParams } & (
  { page: 'home' | 'docs' | 'console'; subject?: undefined } | { page: 'map'; subject?: Subject }
);

function currentPlace(): Place {
  const query = new URLSearchParams(location.search);
  const [first, second = ''] = location.pathname.slice(ROOT.pathname.length).split('/').map(decodeURIComponent);
  if (first === 'styles') return { page: 'map', subject: { kind: 'style', id: second }, query };
  if (first === 'data') return { page: 'map', subject: { kind: 'source', id: second }, query };
  return { page: first === 'map' || first === 'docs' || first === 'console' ? first : 'home', query };
}

const addressOfPage = () => location.pathname + location.search;

export const place = signal(currentPlace());
let shownAddress = addressOfPage();

function follow(): void {
  // A change of the fragment alone is the page's own business.
  if (addressOfPage() === shownAddress) return;
  shownAddress = addressOfPage();
  place.value = currentPlace();
}

addEventListener('popstate', follow);

export function navigate(url: string): void {
  history.pushState(undefined, '', url);
  scrollTo(0, 0);
  follow();
}

export function pageOf({ kind, id }: Subject, query?: Record<string, string>): string {
  return urlOf(`${kind === 'style' ? 'styles' : 'data'}/${segment(id)}/`, query);
}

/** A link to another page of the viewer. */
export function Link(props: AnchorHTMLAttributes<HTMLAnchorElement> & { href: string }) {
  function open(event: MouseEvent): void {
    if (event.ctrlKey || event.metaKey || event.shiftKey || event.altKey) return;
    event.preventDefault();
    navigate(props.href);
  }
  return <a {...props} onClick={open} />;
}
