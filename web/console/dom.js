// Views describe their markup afresh each second, and render changes the page in place to match, which keeps
// focus, selection and scrolling. A string can only ever become text.

const svgTags = new Set(['svg', 'g', 'path', 'line', 'rect', 'text', 'title']);

/** @type {WeakMap<Node, Markup>} */
const drawn = new WeakMap();

/**
 * Props are attributes, but for `on…` handlers, `--…` style variables, `value` and `checked`.
 * @param {string} selector A tag, with any classes after dots.
 * @param {Props} props
 * @param {(Child | Child[])[]} children
 * @returns {Markup}
 */
export function h(selector, props = {}, ...children) {
  const [tag, ...classes] = selector.split('.');
  return { tag, props: { class: classes.join(' ') || undefined, ...props }, children: children.flat() };
}

/**
 * @param {Element} parent
 * @param {Child[]} children
 */
export function render(parent, children) {
  children.forEach((child, index) => {
    const old = parent.childNodes[index];
    const node = update(old, child);
    if (!old) parent.append(node);
    else if (old !== node) old.replaceWith(node);
  });
  while (parent.childNodes.length > children.length) parent.lastChild?.remove();
}

/** @param {Event} event */
export const valueOf = event => /** @type {HTMLInputElement} */ (event.target).value;

/**
 * @param {Node | undefined} old
 * @param {Child} child
 * @returns {Node}
 */
function update(old, child) {
  if (child instanceof HTMLElement) return child;
  if (typeof child !== 'object') {
    // An absent child keeps its place as empty text, so that its siblings keep theirs.
    const text = child === false || child === undefined ? '' : String(child);
    return old instanceof Text && old.data === text ? old : new Text(text);
  }

  const kept = old && drawn.get(old)?.tag === child.tag;
  const element = kept ? /** @type {HTMLElement | SVGElement} */ (old) : create(child.tag);
  const before = drawn.get(element)?.props ?? {};
  render(element, child.children);
  for (const name of Object.keys({ ...before, ...child.props })) {
    if (before[name] !== child.props[name]) set(element, name, child.props[name]);
  }
  drawn.set(element, child);
  return element;
}

/** @param {string} tag */
const create = tag =>
  svgTags.has(tag) ? document.createElementNS('http://www.w3.org/2000/svg', tag) : document.createElement(tag);

/**
 * @param {HTMLElement | SVGElement} element
 * @param {string} name
 * @param {Props[string]} value
 */
function set(element, name, value) {
  if (name.startsWith('on') || name === 'value' || name === 'checked') Reflect.set(element, name, value ?? null);
  else if (name.startsWith('--')) element.style.setProperty(name, String(value ?? ''));
  else if (value === undefined || (value === false && !name.startsWith('aria-'))) element.removeAttribute(name);
  else element.setAttribute(name, String(value));
}
