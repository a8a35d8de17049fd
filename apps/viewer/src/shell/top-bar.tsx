import { Moon, Sun } from 'lucide-preact';
import { urlOf } from '../server/client.js';
import { IconButton } from '../ui/icon-button.js';
import logo from './logo.svg';
import { Link, place } from './navigation.js';
import { isDark, toggleTheme } from './theme.js';

const PAGES = [
  { page: 'map', label: 'Map' },
  { page: 'console', label: 'Console' },
  { page: 'docs', label: 'API' },
];

export function TopBar({ hasConsole }: { hasConsole: boolean }) {
  const pages = PAGES.filter(({ page }) => hasConsole || page !== 'console');
  return (
    <header class="top-bar">
      <Link class="brand" href={urlOf('')}>
        <img src={logo} alt="" width={26} height={26} />
        Tilewright
      </Link>
      <nav aria-label="Pages">
        {pages.map(({ page, label }) => (
          <Link key={page} href={urlOf(`${page}/`)} aria-current={place.value.page === page ? 'page' : undefined}>
            {label}
          </Link>
        ))}
      </nav>
      <IconButton
        icon={isDark.value ? Sun : Moon}
        label={isDark.value ? 'Use the light theme' : 'Use the dark theme'}
        onClick={toggleTheme}
      />
    </header>
  );
}
