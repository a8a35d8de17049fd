import './shell/base.css';
import './ui/controls.css';
import { render } from 'preact';
import { App } from './shell/app.js';

// A relative link would be looked up afresh below each page that is opened.
for (const icon of document.querySelectorAll<HTMLLinkElement>('link[rel=icon]')) icon.setAttribute('href', icon.href);

render(<App />, document.querySelector('#app')!);
