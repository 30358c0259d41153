/** Runs in the browser: the filter, links to tests, and zooming in pictures. `npm run test:page` tests it. */
export const SCRIPT = `
const all = (selector, root = document) => [...root.querySelectorAll(selector)];
const on = (type, selector, action) =>
  document.addEventListener(type, (event) => {
    const element = event.target.closest?.(selector);
    if (element) action(element, event);
  });

const filters = document.getElementById('filters');
function applyFilters() {
  const words = filters.text.value.toLowerCase().split(' ');
  let shown = 0;
  for (const spec of all('.spec')) {
    const file = spec.querySelector('h3').textContent;
    const before = shown;
    for (const test of all('.test', spec)) {
      const name = (file + ' ' + test.querySelector('.name').textContent).toLowerCase();
      const hasState = ['', test.dataset.state].includes(filters.state.value);
      test.hidden = !hasState || !words.every((word) => name.includes(word));
      if (!test.hidden) shown++;
    }
    spec.hidden = shown === before;
  }
  filters.querySelector('output').value = shown + ' of ' + all('.test').length;
}
filters.hidden = false;
on('input', '#filters', applyFilters);
on('submit', '#filters', (_, event) => event.preventDefault());
on('keydown', 'body', (_, event) => {
  if (event.key !== '/' || event.target === filters.text) return;
  event.preventDefault();
  filters.text.focus();
});

function reveal(hash) {
  const test = document.getElementById(hash.slice(1));
  if (!test?.matches('.test')) return;
  if (test.hidden) {
    filters.reset();
    applyFilters();
  }
  test.open = true;
  test.scrollIntoView();
  test.querySelector('summary')?.focus();
}
on('click', 'a[href^="#"]', (link) => setTimeout(reveal, 0, link.hash));
addEventListener('hashchange', () => reveal(location.hash));
reveal(location.hash);

// A flame graph is one stop of the Tab key, and arrows move inside it.
for (const flame of all('.flame')) all('button', flame).forEach((button, index) => (button.tabIndex = index ? -1 : 0));
function zoom(flame, frame) {
  for (const other of all('.zoomed', flame)) other.classList.remove('zoomed');
  for (; frame; frame = frame.parentElement.closest('.frame')) frame.classList.add('zoomed');
}
on('click', '.frame', (frame, event) => {
  if (!event.target.closest('button')) return;
  const isInnermost = frame.matches('.zoomed') && !frame.querySelector('.zoomed');
  zoom(frame.closest('.flame'), isInnermost ? null : frame);
});
on('keydown', '.frame', (frame, event) => {
  if (event.key === 'Escape') zoom(frame.closest('.flame'), null);
  const next = {
    ArrowLeft: frame.previousElementSibling,
    ArrowRight: frame.nextElementSibling,
    ArrowUp: frame.parentElement.closest('.frame'),
    ArrowDown: frame.querySelector('.zoomed') ?? frame.querySelector('.frame'),
  }[event.key];
  if (next !== undefined) event.preventDefault();
  next?.querySelector('button').focus();
});
const readOut = (element, text) => (element.closest('figure').querySelector('.readout').textContent = text);
for (const type of ['focusin', 'mouseover']) on(type, '.frame > button', (button) => readOut(button, button.title));

on('input', '.zoom input', (slider) => {
  const sheet = slider.closest('figure').querySelector('.sheet');
  const view = sheet.parentElement;
  const middle = (view.scrollLeft + view.clientWidth / 2) / sheet.clientWidth;
  sheet.style.width = 100 * 2 ** slider.value + '%';
  view.scrollLeft = middle * sheet.clientWidth - view.clientWidth / 2;
});
on('mousemove', '.sheet', (sheet, event) => {
  const { left, width } = sheet.getBoundingClientRect();
  const cycle = Math.round(((event.clientX - left) / width) * sheet.closest('figure').dataset.cycles);
  readOut(sheet, 'About cycle ' + cycle.toLocaleString('en-US') + ' of the test');
});
on('mousemove', '.area', (area, event) => {
  const { left, top, width, height } = area.getBoundingClientRect();
  const { seconds, least, most, unit } = area.closest('figure').dataset;
  const value = most - ((event.clientY - top) / height) * (most - least);
  const ms = ((event.clientX - left) / width) * seconds * 1000;
  readOut(area, 'The pointer is at ' + Number(ms.toPrecision(4)) + ' ms and ' + Number(value.toPrecision(4)) + ' ' + unit);
});
`;
