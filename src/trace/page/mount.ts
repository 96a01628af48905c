import { type ComponentChild, render } from 'preact';
import shared from './shared.css';

/** Shows a page. Preact makes text nodes of strings, so nothing from a page or a client is ever parsed as HTML. */
export function mount(page: ComponentChild, style: string): void {
  const sheet = new CSSStyleSheet();
  sheet.replaceSync(shared + style);
  document.adoptedStyleSheets = [sheet];
  document.body.replaceChildren();
  render(page, document.body);
}
