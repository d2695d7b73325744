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
    token.offersSignIn && h('a.button.primary', { href: 'sign-in' }, 'Sign in with your account'),
    h(
      'div.field',
      {},
      h(
        'label',
        {},
        h('span.note', {}, 'Token: the admin token, or one from the Secret that spec.api names'),
        h('input', { type: 'password', name: 'token', required: true, autocomplete: 'current-password' }),
      ),
      h(token.offersSignIn ? 'button' : 'button.primary', {}, 'Sign in'),
    ),
    h('div.activity.bad', { role: 'alert' }, token.problem),
  );

/**
 * Loading the page again leaves nothing on it that the token had shown.
 * @param {string | undefined} caller
 */
export const signOutButton = caller =>
  token.isSet() &&
  h(
    'button',
    {
      title: caller && `Signed in as ${caller}`,
      onclick() {
        token.forget();
        location.reload();
      },
    },
    'Sign out',
  );
