import { CircleAlert, CircleCheck, TriangleAlert } from 'lucide-preact';
import type { ComponentChildren } from 'preact';

const ICONS = { error: CircleAlert, warning: TriangleAlert, success: CircleCheck };

export function Notice({ tone, children }: { tone: keyof typeof ICONS; children: ComponentChildren }) {
  const Icon = ICONS[tone];
  return (
    <div class={`notice ${tone}`} role={tone === 'error' ? 'alert' : 'status'}>
      <Icon size={16} />
      <div>{children}</div>
    </div>
  );
}

export function Failure({ error }: { error: Error | undefined }) {
  return error ? <Notice tone="error">{error.message}</Notice> : null;
}

export function Spinner() {
  return <div class="spinner" role="progressbar" aria-label="Loading" />;
}
