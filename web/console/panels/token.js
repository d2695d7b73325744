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
        token.isWanted = false;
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
  );
