import './shell/base.css';
import './ui/controls.css';
import { render } from 'preact';
import { App } from './shell/app.js';

render(<App />, document.querySelector('#app')!);
