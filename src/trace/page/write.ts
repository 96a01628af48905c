import { callExpression } from '../../common/page-source.ts';
import { readTrace } from '../read.ts';
import { RowBuilder } from '../rows.ts';
import { pageAround } from './html.ts';
import { main } from './trace.page.tsx';

const { head, tail } = pageAround('Trace', callExpression(main));

/** One JSON value a line. Without a `<`, no text can end the element that holds it. */
function* dataElement(id: string, values: object[]): Generator<string> {
  yield `<script id="${id}" type="application/jsonl">\n`;
  for (const value of values) yield `${JSON.stringify(value).replaceAll('<', '\\u003c')}\n`;
  yield '</script>\n';
}

/** One self-contained page of a trace file, in pieces. */
export async function tracePage(tracePath: string): Promise<Iterable<string>> {
  const builder = new RowBuilder();
  const summary = await readTrace(tracePath, builder);
  return (function* () {
    yield head;
    yield* dataElement('summary', [summary]);
    yield* dataElement('rows', builder.rows);
    yield* dataElement('frames', builder.frames);
    yield tail;
  })();
}
