import { once } from 'node:events';
import { createServer } from 'node:http';
import { createServer as createTcpServer } from 'node:net';

/** A server on the loopback. A route is a body, `[status, headers, body]`, or a handler; any other path is a 404. */
export async function site(t, routes = {}) {
  const requests = [];
  const server = createServer((request, response) => {
    requests.push({ path: request.url, ...request.headers });
    const route = routes[request.url] ?? [404];
    if (typeof route === 'function') return route(request, response);
    const [status, headers, body] = Array.isArray(route) ? route : [200, {}, route];
    response.writeHead(status, headers).end(body);
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  t.teardown(() => server.close().closeAllConnections());
  const origin = `http://127.0.0.1:${server.address().port}`;
  return {
    routes,
    requests,
    origin,
    url: (path) => origin + path,
    paths: () => requests.splice(0).map(({ path }) => path),
  };
}

/** No request of a test may go to a proxy of the machine's. */
export const NO_PROXIES = Object.fromEntries(
  ['http', 'https', 'all', 'no'].flatMap((kind) => [
    [`${kind}_proxy`, ''],
    [`${kind.toUpperCase()}_PROXY`, ''],
  ]),
);

/** A server on the loopback that answers each request with `answer(path, socket)`, byte for byte. */
export async function rawSite(t, answer) {
  const sockets = [];
  const server = createTcpServer((socket) => {
    sockets.push(socket);
    socket.on('error', () => {}).on('data', (request) => answer(String(request).split(' ')[1], socket));
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  t.teardown(() => {
    server.close();
    for (const socket of sockets) socket.destroy();
  });
  return (path) => `http://127.0.0.1:${server.address().port}${path}`;
}
