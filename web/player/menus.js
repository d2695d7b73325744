// Gives Shaka's settings the roles, keys and focus of the WAI-ARIA pattern for a menu button. The speeds are a dialog within it,
// since a menu cannot hold a slider.

/** @type {(within: Element, selector: string) => HTMLElement[]} */
const all = (within, selector) => [.../** @type {NodeListOf<HTMLElement>} */ (within.querySelectorAll(selector))];

/** @param {Element} element */
const isShown = element => !element.closest('.shaka-hidden');

/** @param {Element} panel */
const rowsOf = panel => all(panel, 'button:not(.shaka-playback-rate-step-btn), input').filter(isShown);

/**
 * @param {HTMLElement} screen
 * @param {() => void} close Closes every menu.
 */
export function improveMenus(screen, close) {
  const [top] = all(screen, '.shaka-overflow-menu');
  const [opener] = all(screen, '.shaka-overflow-menu-button');
  const [speeds] = all(top, '.shaka-playback-rates');
  const submenus = all(top, '.shaka-sub-menu');
  const openPanel = () => submenus.find(isShown) ?? (isShown(top) ? top : undefined);
  const buttonOf = (/** @type {HTMLElement} */ panel) => /** @type {HTMLElement} */ (panel === top ? opener : panel.previousElementSibling);

  /** @type {HTMLElement | undefined} */
  let lastPanel;
  /** @type {HTMLElement | undefined} The row that the viewer comes back to from a submenu. */
  let returnRow;

  /** Shaka makes rows anew whenever the tracks change. */
  function describe() {
    const open = openPanel();
    for (const panel of [top, ...submenus]) {
      buttonOf(panel).ariaExpanded = String(isShown(panel));
      panel.ariaLabel = buttonOf(panel).ariaLabel;
    }

    // An open submenu takes the place of the menu's rows.
    top.role = open && open !== top ? 'group' : 'menu';
    for (const row of all(top, 'button:not([role])').filter(row => !speeds.contains(row))) row.role = 'menuitem';

    // A menu's row cannot be pressed in. Its words say what is on.
    for (const row of all(top, '[role=menuitem][aria-pressed]')) row.ariaPressed = null;
  }

  function placeFocus() {
    const [panel, before] = [openPanel(), lastPanel];
    lastPanel = panel;
    if (panel && panel !== top) returnRow = buttonOf(panel);
    const isLost = document.activeElement === document.body || top.contains(document.activeElement);
    if (!document.hasFocus()) return;
    if (!panel) return before && isLost && opener.focus({ preventScroll: true });

    const rows = rowsOf(panel);
    if (panel === before && rows.some(row => row === document.activeElement)) return;
    (rows.find(row => row === returnRow || row.ariaChecked === 'true') ?? rows[panel === top ? 0 : 1] ?? rows[0])?.focus();
  }

  /** @param {KeyboardEvent} event */
  function steer(event) {
    const panel = openPanel();
    if (!panel || event.ctrlKey || event.metaKey || event.altKey) return;
    if (event.key === 'Tab' && panel !== speeds) {
      // The browser goes on from the menu's button.
      close();
      return opener.focus();
    }

    // Shaka would take these keys for seeks.
    event.stopPropagation();
    const action = actionFor(event, panel);
    if (action) event.preventDefault();
    action?.();
  }

  /** @type {(event: KeyboardEvent, panel: HTMLElement) => (() => void) | undefined} */
  function actionFor({ key, shiftKey }, panel) {
    const rows = rowsOf(panel);
    const at = rows.findIndex(row => row === document.activeElement);
    const goTo = (/** @type {number} */ index) => () => rows.at(index % rows.length)?.focus();
    const back = () => (panel === top ? close() : rows[0].click());
    if (key === 'Escape') return back;
    if (key === 'Tab') return goTo(shiftKey ? at - 1 : at + 1);
    if (rows[at] instanceof HTMLInputElement) return undefined;

    // The speeds stand side by side.
    const sideways =
      panel === speeds
        ? { ArrowRight: goTo(at + 1), ArrowLeft: goTo(at - 1) }
        : { ArrowRight: () => rows[at]?.ariaHasPopup && rows[at].click(), ArrowLeft: () => panel !== top && back() };
    return { ArrowDown: goTo(at + 1), ArrowUp: goTo(at - 1), Home: goTo(0), End: goTo(-1), ...sideways }[key];
  }

  improveSpeeds(speeds, buttonOf(speeds));
  describe();
  opener.addEventListener('click', () => (returnRow = undefined), { capture: true });
  addEventListener('keydown', steer, { capture: true });
  new MutationObserver(() => {
    describe();
    placeFocus();
  }).observe(top, { subtree: true, childList: true, attributeFilter: ['class', 'aria-pressed'] });
}

/**
 * @param {HTMLElement} panel
 * @param {HTMLElement} button The row that opens it.
 */
function improveSpeeds(panel, button) {
  panel.role = 'dialog';
  button.ariaHasPopup = 'dialog';
  button.id = 'speed';
  all(panel, '.shaka-playback-rate-presets')[0].role = 'menu';
  for (const part of all(panel, 'input, [role=menu]')) part.setAttribute('aria-labelledby', button.id);

  // These do for a pointer what the arrows do on the slider.
  for (const step of all(panel, '.shaka-playback-rate-step-btn')) step.tabIndex = -1;

  // Shaka writes a decimal comma in every language.
  for (const preset of all(panel, '[data-rate]')) preset.textContent = Number(preset.dataset.rate).toLocaleString();
}
