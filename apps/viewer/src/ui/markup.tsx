// Attributions and descriptions come from data, and are HTML by custom. Only their words and web links are kept.
import type { ComponentChild } from 'preact';

function parse(html: string): HTMLElement {
  // A document that is made this way runs no script and loads nothing.
  const { body } = new DOMParser().parseFromString(html, 'text/html');
  for (const unseen of body.querySelectorAll('script, style')) unseen.remove();
  return body;
}

export function plainText(html = ''): string {
  return parse(html).textContent.replace(/\s+/g, ' ').trim();
}

function wordsAndLinks(node: Node): ComponentChild {
  if (node.nodeType === Node.TEXT_NODE) return node.textContent;
  const href = node instanceof HTMLAnchorElement ? (node.getAttribute('href') ?? '') : '';
  if (!/^https?:\/\//i.test(href)) return [...node.childNodes].map(wordsAndLinks);
  return (
    <a href={href} target="_blank" rel="noreferrer">
      {node.textContent}
    </a>
  );
}

export function Markup({ html }: { html: string }) {
  return <>{wordsAndLinks(parse(html))}</>;
}
