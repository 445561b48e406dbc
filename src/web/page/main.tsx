import { render } from 'preact';
import { App } from './app.tsx';
import { takeTokenFromUrl } from './token.ts';

takeTokenFromUrl();
render(<App />, document.body);
