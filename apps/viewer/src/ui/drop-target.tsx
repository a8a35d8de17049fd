import { FileUp } from 'lucide-preact';
import type { ComponentChildren } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';

type OnFiles = (files: File[]) => void;

const carriesFiles = (event: DragEvent) => event.dataTransfer?.types.includes('Files') ?? false;

/** Takes files that are dropped anywhere on the page, and says so while they hover. */
export function DropTarget({ title, hint, onFiles }: { title: string; hint: string; onFiles: OnFiles }) {
  // Each element that the pointer crosses is entered before the last is left.
  const [depth, setDepth] = useState(0);
  const latest = useRef(onFiles);
  latest.current = onFiles;

  useEffect(() => {
    const listening = new AbortController();
    function on(type: 'dragenter' | 'dragleave' | 'dragover' | 'drop', handle?: (event: DragEvent) => void): void {
      const listener = (event: DragEvent) => {
        if (!carriesFiles(event)) return;
        event.preventDefault();
        handle?.(event);
      };
      addEventListener(type, listener, { signal: listening.signal });
    }
    on('dragenter', () => setDepth((last) => last + 1));
    on('dragleave', () => setDepth((last) => Math.max(0, last - 1)));
    on('dragover');
    on('drop', ({ dataTransfer }) => {
      setDepth(0);
      latest.current([...dataTransfer!.files]);
    });
    return () => listening.abort();
  }, []);

  if (depth === 0) return null;
  return (
    <div class="drop-target">
      <FileUp size={40} />
      <strong>{title}</strong>
      <span class="muted">{hint}</span>
    </div>
  );
}

interface PickerProps {
  class: string;
  accept?: string;
  onFiles: OnFiles;
  children: ComponentChildren;
}

/** Dropping, for a keyboard or a phone. */
export function FilePicker({ class: className, accept, onFiles, children }: PickerProps) {
  function take(input: HTMLInputElement): void {
    onFiles([...(input.files ?? [])]);
    // Otherwise the same file could not be chosen twice.
    input.value = '';
  }
  return (
    <label class={`${className} file-picker`}>
      <input type="file" multiple accept={accept} onChange={({ currentTarget }) => take(currentTarget)} />
      {children}
    </label>
  );
}
