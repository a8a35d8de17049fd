import { computed, effect, signal } from '@preact/signals';
import { storage } from '../server/client.js';

const SLOT = 'tilewright:theme';

const darkSystem = matchMedia('(prefers-color-scheme: dark)');
const isSystemDark = signal(darkSystem.matches);
darkSystem.addEventListener('change', ({ matches }) => (isSystemDark.value = matches));

/** Empty while the page follows the system. */
const chosen = signal(storage('localStorage')?.getItem(SLOT) ?? '');

export const isDark = computed(() => (chosen.value ? chosen.value === 'dark' : isSystemDark.value));

effect(() => void (document.documentElement.dataset.theme = isDark.value ? 'dark' : 'light'));

/** Going back to the system's theme follows the system again. */
export function toggleTheme(): void {
  const wantsDark = !isDark.value;
  if (wantsDark === isSystemDark.value) chosen.value = '';
  else chosen.value = wantsDark ? 'dark' : 'light';
  storage('localStorage')?.setItem(SLOT, chosen.value);
}
