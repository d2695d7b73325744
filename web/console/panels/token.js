import { token } from '../api.js';
import { h } from '../dom.js';

/**
 * Asks for a token of the publishing API, once the server has refused something for want of one.
 * @param {Page} page
 */
export const tokenForm = page =>
  token.isWanted &&
  h(
    'form.card.token',
    {
      onsubmit(event) {
        event.preventDefault();
        token.set(String(new FormData(/** @type {HTMLFormElement} */ (event.target)).get('token')));
        page.reload();
      },
    },
    h(
      'div.field',
      {},
      h(
        'label',
        {},
        h('span.note', {}, 'Token: the admin token, or one from the Secret that spec.api names'),
        h('input', { type: 'password', name: 'token', required: true, autocomplete: 'current-password' }),
      ),
      h('button.primary', {}, 'Sign in'),
    ),
    h('div.activity.bad', { role: 'alert' }, token.problem),
  );

/** Loading the page again leaves nothing on it that the token had shown. */
export const signOutButton = () =>
  token.isSet() &&
  h(
    'button',
    {
      onclick() {
        token.forget();
        location.reload();
      },
    },
    'Sign out',
  );
