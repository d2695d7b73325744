// The frame of the page: picks the view that the address names, and keeps it live.
import { explain, getCluster, token } from './api.js';
import { troubleOf } from './cluster.js';
import { h, render } from './dom.js';
import { droppedFiles } from './dropped.js';
import { recordDisks } from './panels/disks.js';
import { signOutButton, tokenForm } from './panels/token.js';
import { badge, empty } from './parts.js';
import { publish, refuse } from './publishing.js';
import { fetchTitles } from './titles.js';
import { changesView } from './views/changes.js';
import { detailsView } from './views/details.js';
import { libraryView, shownCollection } from './views/library.js';
import { linksView } from './views/links.js';
import { objectView } from './views/object.js';
import { overviewView } from './views/overview.js';
import { streamsView } from './views/streams.js';
import { viewersView } from './views/viewers.js';

const refreshMs = 1000;

/** @type {{path: string, label: string, open: (page: Page) => View}[]} */
const sections = [
  { path: '', label: 'Overview', open: overviewView },
  { path: 'library', label: 'Library', open: libraryView },
  { path: 'streams', label: 'Streams', open: streamsView },
  { path: 'viewers', label: 'Viewers', open: viewersView },
  { path: 'links', label: 'Links', open: linksView },
  { path: 'changes', label: 'Changes', open: changesView },
];

/** @type {Page} */
const page = { redraw, reload };

/** @type {Cluster | undefined} */
let cluster;
/** @type {string | undefined} */
let problem;
let { section, view } = route();
let [reloading, reloadAgain] = [false, false];

function route() {
  token.takeFromAddress();
  const [, path, name, part] = location.hash.split('/');
  const section = sections.find(section => section.path === path) ?? sections[0];
  const open = part === 'details' ? detailsView : objectView;
  return { section, view: path === 'library' && name ? open(name, page) : section.open(page) };
}

/** One at a time, so that answers cannot overtake each other and a slow server is not piled on. */
async function reload() {
  reloadAgain = reloading;
  if (reloading) return;
  reloading = true;
  try {
    cluster = await getCluster();
    await view.refresh?.(cluster);
    await fetchTitles();
    problem = undefined;
  } catch (error) {
    problem = explain(error);
  }
  reloading = false;
  if (reloadAgain) reload();
  redraw();
}

function redraw() {
  const isCut = problem !== undefined && !token.isWanted;
  document.title = [view.title, cluster?.name, 'Rondo'].filter(Boolean).join(' · ');
  render(document.body, [
    h(
      'header.top',
      {},
      h('div.brand', {}, h('img', { src: 'console/icon.svg', alt: '' }), 'Rondo', h('span.name', {}, cluster?.name)),
      h(
        'nav',
        { 'aria-label': 'Views' },
        sections.map(each =>
          h('a', { href: `#/${each.path}`, 'aria-current': each === section ? 'page' : undefined }, each.label),
        ),
      ),
      h('div.health', { role: 'status' }, health()),
      signOutButton(cluster?.caller),
    ),
    problem && h('p.banner', { role: 'alert' }, problem, isCut && cluster && ' This is the last that it showed.', isCut && ' Trying again.'),
    h(
      'main',
      { tabindex: -1, class: isCut && 'stale' },
      tokenForm(page),
      cluster ? view.draw(cluster) : [!problem && empty('Loading…')],
    ),
  ]);
}

function health() {
  if (problem) return badge('Not connected', 'bad');
  if (!cluster) return undefined;
  const [all, troubled] = [cluster.nodes.length, cluster.nodes.filter(troubleOf).length];
  if (all === 0) return badge('Waiting for the cluster map', 'warn');
  return troubled > 0 ? badge(`Trouble on ${troubled} of ${all} nodes`, 'warn') : badge(`${all} nodes ready`, 'good');
}

addEventListener('hashchange', () => {
  ({ section, view } = route());
  document.querySelector('main')?.replaceChildren();
  redraw();
  document.querySelector('main')?.focus({ preventScroll: true });
  scrollTo(0, 0);
  reload();
});
addEventListener('dragover', event => event.preventDefault());
addEventListener('drop', async event => {
  if (!event.dataTransfer?.files.length) return;
  event.preventDefault();
  const files = await droppedFiles(event.dataTransfer);
  location.hash = '#/library';
  if (cluster?.mayChange && cluster.takesUploads) publish(files, shownCollection(), page);
  else refuse('The dropped files', cluster?.mayChange ? 'This cluster takes no uploads.' : 'Your token may only read.', page);
});
setInterval(() => {
  if (document.hidden) return;
  if (cluster && !problem) recordDisks(cluster);
  if (!reloading) reload();
}, refreshMs);
redraw();
reload();
