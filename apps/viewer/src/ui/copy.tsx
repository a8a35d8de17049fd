import { Check, Copy } from 'lucide-preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import { IconButton } from './icon-button.js';

const CONFIRM_MS = 1500;

async function copyTextOf(element: HTMLElement): Promise<boolean> {
  try {
    await navigator.clipboard.writeText(element.textContent);
    return true;
  } catch {
    // A page on plain HTTP, off localhost, has no clipboard API. If this fails too, the text stays selected.
    getSelection()?.selectAllChildren(element);
    return document.execCommand('copy');
  }
}

interface Props {
  /** What the text is, to follow "Copy". */
  label: string;
  text: string;
  /** `line` shows as much of the end as fits, `wrapped` shows all of a URL, and `code` keeps lines as they are. */
  layout?: 'line' | 'wrapped' | 'code';
}

export function Copyable({ label, text, layout = 'line' }: Props) {
  const shown = useRef<HTMLElement>(null);
  const [isCopied, setCopied] = useState(false);

  useEffect(() => {
    const timer = setTimeout(() => setCopied(false), CONFIRM_MS);
    return () => clearTimeout(timer);
  }, [isCopied]);

  return (
    <div class={`copyable ${layout}`}>
      <code title={layout === 'line' ? text : undefined} tabIndex={layout === 'code' ? 0 : undefined}>
        <bdi ref={shown}>{text}</bdi>
      </code>
      <IconButton
        icon={isCopied ? Check : Copy}
        label={isCopied ? 'Copied' : `Copy ${label}`}
        onClick={() => void copyTextOf(shown.current!).then(setCopied)}
      />
    </div>
  );
}
