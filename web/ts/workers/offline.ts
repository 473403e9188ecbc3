// The service worker. It stores a release whole or not at all, answers from it, and drops the previous
// release only once the new one is complete.

declare const self: ServiceWorkerGlobalScope;
declare const RELEASE: string;
declare const FILES: string[];

const scope = self.registration.scope;
// Several copies of the site may share one origin.
const prefix = `rendez ${scope} `;
const name = prefix + RELEASE;
const home = `${scope}index.html`;

async function install(): Promise<void> {
  const page = await fetch(scope, { cache: "reload" });
  const text = await page.text();
  if (!page.ok || !text.includes(RELEASE)) throw new Error("The server is between two releases.");
  const cache = await caches.open(name);
  await cache.addAll(FILES.map((file) => `${scope}${RELEASE}/${file}`));
  await cache.put(home, new Response(text, { headers: { "content-type": "text/html; charset=utf-8" } }));
  await self.skipWaiting();
}

async function activate(): Promise<void> {
  const stale = (await caches.keys()).filter((other) => other.startsWith(prefix) && other !== name);
  await Promise.all(stale.map((other) => caches.delete(other)));
  await self.clients.claim();
}

async function answer(request: Request): Promise<Response> {
  const address = request.url.replace(/[?#].*/, "");
  return (
    (await caches.match(address === scope ? home : address, { cacheName: name, ignoreVary: true })) ??
    fetch(request)
  );
}

self.addEventListener("install", (event) => event.waitUntil(install()));
self.addEventListener("activate", (event) => event.waitUntil(activate()));
self.addEventListener("fetch", (event) => {
  if (event.request.method === "GET") event.respondWith(answer(event.request));
});

export {};
