import { ChevronDown, ChevronUp, type LucideIcon } from 'lucide-preact';
import type { ComponentChildren } from 'preact';
import { IconButton } from '../ui/icon-button.js';

export interface Tool {
  name: string;
  icon: LucideIcon;
  count?: number;
  content: ComponentChildren;
}

interface Props {
  tools: Tool[];
  /** Undefined while the panel is folded away. */
  open: string | undefined;
  onOpen: (name: string | undefined) => void;
}

/** A tool's content stays mounted while another is open, so that what it draws on the map stays. */
export function Panel({ tools, open, onOpen }: Props) {
  return (
    <section class="map-panel card" aria-label="Tools">
      <header class="row">
        {tools.map(({ name, icon: Icon, count }) => (
          <button
            key={name}
            class="tool"
            aria-expanded={name === open}
            onClick={() => onOpen(name === open ? undefined : name)}
          >
            <Icon size={16} /> {name} {count ? <span class="badge">{count}</span> : null}
          </button>
        ))}
        <span class="grow" />
        <IconButton
          icon={open ? ChevronUp : ChevronDown}
          label={open ? 'Fold the panel away' : 'Unfold the panel'}
          onClick={() => onOpen(open ? undefined : tools[0]?.name)}
        />
      </header>
      {tools.map(({ name, content }) => (
        <div key={name} class="tool-content stack" hidden={name !== open}>
          {content}
        </div>
      ))}
    </section>
  );
}
