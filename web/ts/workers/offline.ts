// The service worker. It stores a release whole or not at all, and answers from it. It also keeps the release
// before, for the tabs that still run it.

declare const self: ServiceWorkerGlobalScope;
declare const RELEASE: string;
declare const FILES: string[];

const scope = self.registration.scope;
// Several copies of the site may share one origin.
const prefix = `rendez ${scope} `;
const name = prefix + RELEASE;
const home = `${scope}index.html`;
const notices = `${scope}notices.html`;

async function fetchPage(address: string): Promise<Response> {
  const page = await fetch(address, { cache: "reload" });
  const text = await page.text();
  if (!page.ok || !text.includes(RELEASE)) throw new Error("The server is between two releases.");
  return new Response(text, { headers: { "content-type": "text/html; charset=utf-8" } });
}

async function install(): Promise<void> {
  const [page, noticesPage] = await Promise.all([fetchPage(scope), fetchPage(notices)]);
  const cache = await caches.open(name);
  await cache.addAll(FILES.map((file) => `${scope}${RELEASE}/${file}`));
  await cache.put(notices, noticesPage);
  // This comes last, and so marks the release as whole.
  await cache.put(home, page);
  await self.skipWaiting();
}

async function activate(): Promise<void> {
  // Caches are listed in the order in which they were made.
  const others = (await caches.keys()).filter((other) => other.startsWith(prefix) && other !== name);
  const homes = await Promise.all(others.map((cacheName) => caches.match(home, { cacheName })));
  const previous = others.findLast((_, at) => homes[at] !== undefined);
  await Promise.all(others.filter((other) => other !== previous).map((other) => caches.delete(other)));
  await self.clients.claim();
}

async function answer(request: Request): Promise<Response> {
  const address = request.url.replace(/[?#].*/, "");
  const release = /^(app-[^/]+)\//.exec(address.slice(scope.length))?.[1] ?? RELEASE;
  const options = { cacheName: prefix + release, ignoreVary: true };
  return (await caches.match(address === scope ? home : address, options)) ?? fetch(request);
}

self.addEventListener("install", (event) => event.waitUntil(install()));
self.addEventListener("activate", (event) => event.waitUntil(activate()));
self.addEventListener("fetch", (event) => {
  if (event.request.method === "GET") event.respondWith(answer(event.request));
});

export {};
