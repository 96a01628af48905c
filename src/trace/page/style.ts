/** The colours are variables, which the timeline's canvas reads too. */
export const STYLE = `
:root {
  color-scheme: light dark;
  --page: #f4f5f7; --panel: #fff; --inset: #f6f8fa; --line: #dfe3e8; --text: #1c2128; --muted: #5d6875; --chosen: #dde9fd;
  --command: #2f6fde; --console: #8457d6; --network: #0f8b7d; --event: #7d8896; --cdp: #a3acb8;
  --error: #cf222e; --warning: #a96800;
  --mono: 12px/1.5 ui-monospace, Menlo, Consolas, 'DejaVu Sans Mono', monospace;
}
@media (prefers-color-scheme: dark) {
  :root {
    --page: #0f1217; --panel: #181c23; --inset: #11151b; --line: #2c333d; --text: #e2e7ee; --muted: #96a1ae; --chosen: #203554;
    --command: #5c9bff; --console: #b18cf5; --network: #35bfae; --event: #7d8896; --cdp: #59636f;
    --error: #ff7b72; --warning: #e3b341;
  }
}
* { box-sizing: border-box; }
[hidden] { display: none !important; }
body {
  display: grid; grid-template: auto auto auto auto minmax(240px, 1fr) / minmax(0, 1fr); gap: 10px;
  height: 100vh; margin: 0; padding: 12px 16px;
  background: var(--page); color: var(--text); font: 13px/1.4 system-ui, sans-serif;
}
h1, h2, h3, p, pre { margin: 0; }
h1 { font-size: 16px; }
h2 { font-size: 13px; overflow-wrap: anywhere; }
h3 { margin: 12px 0 4px; color: var(--muted); font-size: 11px; letter-spacing: .04em; text-transform: uppercase; }
pre { max-height: 320px; overflow: auto; padding: 8px 10px; border-radius: 6px; background: var(--inset); font: var(--mono); white-space: pre-wrap; overflow-wrap: anywhere; }
pre.error { color: var(--error); }
header, nav, #lanes, #notices { display: flex; flex-wrap: wrap; align-items: center; gap: 4px 14px; }
.panel { min-width: 0; border: 1px solid var(--line); border-radius: 8px; background: var(--panel); }
.note { color: var(--muted); }
.notice { padding: 1px 9px; border: 1px solid; border-radius: 10px; color: var(--warning); }

#findings { display: grid; grid-template-columns: 4fr 3fr 3fr; gap: 10px; }
#findings h2, #findings p { padding: 7px 10px 4px; }
#findings .lines { max-height: 108px; margin-bottom: 4px; overflow: auto; }
#findings .time { display: none; }
.count { margin-left: 8px; padding: 0 7px; border-radius: 9px; background: var(--error); color: var(--panel); }
#unanswered .count { background: var(--warning); }
#timeline { width: 100%; height: 116px; cursor: crosshair; touch-action: none; }

#search, #unzoom, .more { padding: 5px 10px; border: 1px solid var(--line); border-radius: 6px; background: var(--panel); color: inherit; font: inherit; }
#search { flex: 1 1 200px; }
label { display: flex; align-items: center; gap: 4px; accent-color: var(--lane, var(--error)); cursor: pointer; }
.command { --lane: var(--command); } .console { --lane: var(--console); } .network { --lane: var(--network); }
.event { --lane: var(--event); } .cdp { --lane: var(--cdp); }

main { display: grid; grid-template: minmax(0, 1fr) / 3fr 2fr; gap: 10px; }
#list, #details { overflow: auto; overflow-anchor: none; }
#details { padding: 10px 14px; }
#details h2 { font-size: 14px; }
.calls .row { padding: 0; }
.calls .time { display: none; }
.calls summary::after { content: '▸'; order: -1; color: var(--muted); }
.calls [open] summary::after { content: '▾'; }
.calls .title::before { display: none; }
.calls [open] { padding-bottom: 10px; }

.row {
  display: flex; align-items: center; gap: 10px; width: 100%; height: 26px; padding: 0 10px;
  border: 0; background: none; color: inherit; font: var(--mono); text-align: left; white-space: nowrap; cursor: pointer;
}
.row:hover { background: var(--inset); }
.row[aria-selected='true'] { background: var(--chosen); }
.row span { overflow: hidden; text-overflow: ellipsis; }
.time, .took { flex: none; color: var(--muted); text-align: right; }
.time { min-width: 8ch; }
.title { flex: 0 1 auto; max-width: 70%; }
.title::before { content: ''; display: inline-block; width: 8px; height: 8px; margin-right: 8px; border-radius: 2px; background: var(--lane); }
.summary { flex: 1 1 0; color: var(--muted); }
.row.error .title, .row.error .summary { color: var(--error); }
.row.warning .title, .row.unanswered .title, .row.unanswered .took { color: var(--warning); }

@media (max-width: 760px) {
  body { height: auto; }
  #findings { grid-template-columns: minmax(0, 1fr); }
  main { grid-template: 60vh auto / minmax(0, 1fr); }
}
`;
