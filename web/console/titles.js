// Reports name objects as addresses do, and people know them by their titles.
import { getTitles } from './api.js';

/** Keeps the request's address within what a server takes. */
const mostAtOnce = 25;
const keptMs = 30_000;

/** @type {Map<string, {title: string, at: number}>} */
const known = new Map();

/** @type {Set<string>} */
const wanted = new Set();

/**
 * The title, once the next refresh has fetched it.
 * @param {string} name
 */
export function titleFor(name) {
  const entry = known.get(name);
  if (!entry || Date.now() - entry.at > keptMs) wanted.add(name);
  return entry?.title ?? name;
}

export async function fetchTitles() {
  const names = [...wanted].slice(0, mostAtOnce);
  wanted.clear();
  if (names.length === 0) return;
  const titles = new Map(await getTitles(names));
  for (const name of names) known.set(name, { title: titles.get(name) ?? name, at: Date.now() });
}
