// A course platform on loopback, made of libraries that share nothing with Rondo. It signs people in, and mints links as JWTs.
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';
import { SignJWT, UnsecuredJWT, exportJWK, exportSPKI, generateKeyPair } from 'jose';
import Provider from 'oidc-provider';

// The provider warns that it is set up for development, as it is meant to be.
console.warn = () => {};

const groups = { editor: ['staff', 'video-team'], tutor: ['staff'], student: ['students'] };
const pairs = new Map();
let published = ['first'];
let provider;

async function pairOf(kid, alg = 'RS256') {
  if (!pairs.has(kid)) pairs.set(kid, await generateKeyPair(alg));
  return pairs.get(kid);
}

const orders = {
  async mint({ claims, kid = 'first', alg = 'RS256', secret }) {
    if (alg === 'none') return new UnsecuredJWT(claims).encode();
    const key = secret ? new TextEncoder().encode(secret) : (await pairOf(kid, alg)).privateKey;
    return new SignJWT(claims).setProtectedHeader({ alg, kid }).sign(key);
  },
  pem: async ({ kid, alg }) => exportSPKI((await pairOf(kid, alg)).publicKey),
  publish: ({ kids }) => (published = kids),
  register({ redirect }) {
    provider = new Provider(url, {
      clients: [{ client_id: 'console', client_secret: 'the-secret-of-the-console', redirect_uris: [redirect], token_endpoint_auth_method: 'client_secret_post' }],
      claims: { email: ['email'], groups: ['groups'] },
      findAccount: (_, sub) => ({ accountId: sub, claims: () => ({ sub, email: `${sub}@example.org`, groups: groups[sub] }) }),
    }).callback();
  },
};

const server = createServer(async (request, response) => {
  const [, first, order] = request.url.split('/');
  if (first === 'order') return response.end(String(await orders[order](await json(request))));
  if (first !== 'keys') return provider(request, response);
  if (!published) return response.writeHead(503).end();
  const keys = await Promise.all(published.map(async kid => ({ ...(await exportJWK((await pairOf(kid)).publicKey)), kid, use: 'sig' })));
  response.end(JSON.stringify({ keys }));
});
await new Promise(resolve => server.listen(0, '127.0.0.1', resolve));
const url = `http://127.0.0.1:${server.address().port}`;
console.log(url);
