export const STYLE = `
:root {
  color-scheme: light dark;
  --page: #f6f7f9; --card: #fff; --text: #1c2128; --muted: #57606a; --rule: #d8dde3; --well: #eef0f3;
  --good: #17753a; --bad: #c21f2e; --notable: #8a5d00; --accent: #0a5fc4;
  --good-fill: #b5e5c0; --bad-fill: #ffb9b3; --bad-wash: #fff3f2; --tint: 55% 85%;
}
@media (prefers-color-scheme: dark) {
  :root {
    --page: #0f1217; --card: #181c23; --text: #e4e9ef; --muted: #9aa5b1; --rule: #313843; --well: #242a33;
    --good: #56c871; --bad: #ff837a; --notable: #e0b04a; --accent: #6cb2ff;
    --good-fill: #1b5a30; --bad-fill: #93292a; --bad-wash: #291a1c; --tint: 35% 29%;
  }
}
* { box-sizing: border-box; }
[hidden] { display: none !important; }
body { margin: 0 auto; max-width: 76rem; padding: 1.5rem 1rem 4rem; background: var(--page); color: var(--text);
  font: 15px/1.45 system-ui, sans-serif; overflow-wrap: anywhere; }
code, pre, h3, .gist, .frame > button { font: 13px/1.5 ui-monospace, Consolas, "DejaVu Sans Mono", monospace; }
a { color: var(--accent); }
:focus-visible { outline: 2px solid var(--accent); outline-offset: -2px; }
h1 { margin: 0; font-size: 1.6rem; }
h2 { margin: 2rem 0 .6rem; font-size: 1.1rem; }
h3 { margin: 0; padding: .55rem .9rem; font-weight: 700; background: var(--well); }
header p, .note, .readout, .cycles, .place, .gist, .tag, th, output, .names small, .axis, .zoom { color: var(--muted); }
header p { margin: .2rem 0 0; }
.passed .mark, .expected { color: var(--good); }
.failed .mark, .received, .bad .verdict { color: var(--bad); }
.skipped .mark, .warning, .notable .verdict { color: var(--notable); }
.note, .readout, .warning { margin: .4rem 0; font-size: 13px; }
.readout { min-height: 1.5em; margin: .2rem 0 0; }
.spec > .warning, .spec > .output { margin: .5rem .9rem; }

.spec, #failures ul, #warnings ul, #cycles > .scrolls, .steady, .cards > div {
  background: var(--card); border: 1px solid var(--rule); border-radius: 8px; margin: 0 0 .8rem; }
.spec { overflow: hidden; }
#failures ul, #warnings ul { list-style: none; padding: 0; }
#failures li, #warnings li { padding: .55rem .9rem; }
#failures li + li, #warnings li + li, .test, tbody tr { border-top: 1px solid var(--rule); }
summary { cursor: pointer; }
.steady > summary { padding: .5rem .9rem; }
.cards { display: grid; grid-template-columns: repeat(auto-fit, minmax(15rem, 1fr)); gap: 0 .8rem; }
.cards > div { padding: .7rem .9rem; }
.cards span { text-transform: capitalize; }
.cards .meter { width: auto; margin-top: .5rem; }

.scrolls { overflow-x: auto; }
table { border-collapse: collapse; width: 100%; font-size: 14px; overflow-wrap: break-word; }
th, td { padding: .35rem .9rem; text-align: left; }
th { font-size: 12px; font-weight: 600; white-space: nowrap; }
.number, .cycles { text-align: right; font-variant-numeric: tabular-nums; white-space: nowrap; }
.against, .verdict { white-space: nowrap; }
.bad .verdict { font-weight: 700; }
.owner { display: block; font-size: 13px; min-width: 12rem; }
.flame table { width: auto; font-size: 13px; }
.flame td { padding-block: .15rem; }
.span { width: 18rem; min-width: 8rem; vertical-align: middle; }
.span > div { height: .8rem; min-width: 1px; border-radius: 2px; }
.meter { position: relative; width: 8rem; height: 8px; background: var(--well); border-radius: 2px; }
.meter i { display: block; height: 100%; background: var(--good); border-radius: 2px; }
.bad .meter i { background: var(--bad); }
.notable .meter i { background: var(--notable); }
.meter b { position: absolute; top: -4px; width: 2px; height: 16px; margin-left: -1px; background: var(--text); }
@media (max-width: 48rem) { td .meter { display: none; } th, td { padding-inline: .45rem; } .owner { min-width: 7rem; } }

#filters { display: flex; gap: .6rem; align-items: center; margin-bottom: .8rem; white-space: nowrap; }
#filters input, #filters select { padding: .4rem .6rem; font: inherit; color: inherit; background: var(--card);
  border: 1px solid var(--rule); border-radius: 6px; }
#filters input { flex: 0 1 24rem; min-width: 0; }
.row { display: flex; gap: .6rem; align-items: baseline; padding: .4rem .9rem; }
.row::after { content: ""; flex: none; width: .8rem; color: var(--muted); }
summary.row::after { content: "▸"; }
[open] > summary.row::after { content: "▾"; }
summary.row:hover { background: var(--well); }
.row .mark { flex: none; width: 1rem; font-weight: 700; }
.cycles { margin-left: auto; font-size: 14px; }
.tag { flex: none; padding: 0 .45rem; font-size: 12px; border: 1px solid var(--rule); border-radius: 1rem; }
.body { padding: .1rem .9rem .8rem clamp(.9rem, 4vw, 2.5rem); }
pre { margin: 0; white-space: pre-wrap; }
pre + pre { margin-top: .7rem; }
.problem, .output { margin: .5rem 0; padding: .7rem .9rem; border-radius: 6px; }
.problem { background: var(--bad-wash); }
.output { background: var(--well); }

figure { margin: 1rem 0 0; position: relative; }
figcaption { margin-bottom: .4rem; font-weight: 600; font-size: 14px; }
figcaption code { font-weight: inherit; }
.calls { display: flex; }
.frame { flex: none; min-width: 0; overflow: hidden; }
.frame > button { display: block; width: 100%; height: 24px; padding: 0; text-indent: 6px; text-align: left; color: var(--text);
  border: solid var(--card); border-width: 0 1px 1px 0; border-radius: 3px; white-space: nowrap; overflow: hidden;
  text-overflow: ellipsis; cursor: zoom-in; }
.frame > button:hover { filter: brightness(1.08); }
.frame.zoomed { width: 100% !important; }
.frame.zoomed > button { cursor: zoom-out; }
.calls:has(> .zoomed) > :not(.zoomed) { display: none; }
.tint0 { background: hsl(190 var(--tint)); } .tint1 { background: hsl(205 var(--tint)); }
.tint2 { background: hsl(220 var(--tint)); } .tint3 { background: hsl(238 var(--tint)); }
.tint4 { background: hsl(258 var(--tint)); }
.grew { background: var(--bad-fill); } .shrank { background: var(--good-fill); }

.zoom { display: flex; gap: .5rem; justify-content: end; font-size: 13px; }
@media (min-width: 48rem) { .zoom { position: absolute; top: 0; right: 0; } }
.signals { display: flex; gap: .8rem; }
.names { flex: none; }
.names div { height: 30px; line-height: 30px; }
.signals .scrolls { flex: 1; }
.sheet { overflow: hidden; cursor: crosshair; }
.sheet svg { display: block; width: 100%; height: 30px; }
.sheet path { vector-effect: non-scaling-stroke; }
.level { fill: none; stroke: var(--accent); stroke-width: 1.25; }
.busy { fill: var(--accent); fill-opacity: .45; stroke: var(--accent); }
.bus { position: relative; height: 30px; }
.bus span { position: absolute; top: 4px; height: 22px; min-width: 2px; overflow: hidden; font-size: 11px; line-height: 22px; text-align: center; white-space: nowrap; border-radius: 3px; background: var(--good-fill); box-shadow: inset 0 0 0 1px var(--good); }
.bus .test { background: var(--well); box-shadow: inset 0 0 0 1px var(--muted); }
.bus .spoilt { background: var(--bad-fill); box-shadow: inset 0 0 0 1px var(--bad); }
.traffic { margin-top: .6rem; }
.traffic .scrolls { max-height: 22rem; overflow-y: auto; }
.traffic table { font-size: 13px; }
.traffic td { padding-block: .15rem; }
.traffic .spoilt { color: var(--bad); }
.unknown { fill: var(--rule); }
.axis { position: relative; height: 22px; font-size: 11px; white-space: nowrap; border-top: 1px solid var(--rule); }
.axis span { position: absolute; padding: 3px 0 0 3px; border-left: 1px solid var(--muted); }

.graph { display: grid; grid-template-columns: 4rem 1fr; }
.graph .axis { grid-column: 2; overflow: hidden; }
.scale, .area { position: relative; height: 15rem; }
.scale span { position: absolute; right: .5rem; translate: 0 -50%; font-size: 11px; white-space: nowrap; color: var(--muted); }
.area { cursor: crosshair; }
.area svg { display: block; width: 100%; height: 100%; }
.area path { vector-effect: non-scaling-stroke; }
.grid { fill: none; stroke: var(--rule); stroke-opacity: .7; }
.curve { fill: none; stroke: var(--accent); stroke-width: 1.5; stroke-linejoin: round; }
.met { --band: var(--good); } .missed { --band: var(--bad); }
.band { fill: var(--band); fill-opacity: .16; stroke: var(--band); stroke-opacity: .6; }
.key::before { content: ""; display: inline-block; width: .7rem; height: .7rem; margin-right: .4rem; background: var(--band); opacity: .6; }
.failure { position: absolute; width: 12px; height: 12px; margin: -6px; border: 2px solid var(--bad); border-radius: 50%; }
.failure span { position: absolute; left: 12px; top: 12px; padding: 0 .3rem; font-size: 12px; white-space: nowrap;
  color: var(--bad); background: var(--card); border: 1px solid var(--bad); border-radius: 3px; }
.leftwards span { left: auto; right: 12px; } .upwards span { top: auto; bottom: 12px; }
`;
