import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { zipSync } from "fflate";
import { afterAll, beforeAll, beforeEach, expect, test, vi } from "vitest";
import { scratch } from "../../../test/support/folders";
import { sha256 } from "../files";
import { catalogue, obtain, readDataFile } from "./catalogue";

const CONTENT = Buffer.from("1 2 3\n".repeat(1000));
const whole = (response) => response.end(CONTENT);
let [answer, requests, cache] = [whole, [], ""];
const server = createServer((request, response) => {
  requests.push(request.url);
  answer(response);
});
const origin = () => `http://127.0.0.1:${server.address().port}`;
const get = () =>
  obtain({ name: "toy" }, { name: "a.txt", bytes: CONTENT.length, sha256: sha256(CONTENT), url: `${origin()}/a.txt` });

beforeAll(() => new Promise((resolve) => server.listen(0, "127.0.0.1", resolve)));
afterAll(() => server.close());
beforeEach(() => {
  [answer, requests, cache] = [whole, [], scratch()];
  vi.stubEnv("STOCHLAB_CACHE", cache).stubEnv("STOCHLAB_DATA", "").stubEnv("STOCHLAB_MIRROR", "");
  vi.spyOn(process.stderr, "write")
    .mockImplementation(() => true)
    .mockClear();
});

test("a file is downloaded once", async () => {
  expect([(await get()).content, (await get()).content]).toEqual([CONTENT, CONTENT]);
  expect(requests).toEqual(["/a.txt"]);
});

test("a file is taken out of its archive, which may be the larger, and a mirror serves the file itself", async () => {
  const file = {
    name: "a.txt",
    bytes: CONTENT.length,
    sha256: sha256(CONTENT),
    url: `${origin()}/a.zip`,
    member: "in/a.txt",
  };
  await expect(obtain({ name: "toy" }, file)).rejects.toThrow(/a\.zip is damaged/);
  answer = (response) => response.end(zipSync({ "other.txt": new Uint8Array(2e5), "in/a.txt": CONTENT }, { level: 0 }));
  expect(readFileSync((await obtain({ name: "toy" }, file)).path)).toEqual(CONTENT);
  answer = whole;
  vi.stubEnv("STOCHLAB_MIRROR", origin());
  expect((await obtain({ name: "mirrored" }, file)).content).toEqual(CONTENT);
});

test("a mirror is laid out as STOCHLAB_DATA is", async () => {
  vi.stubEnv("STOCHLAB_MIRROR", `${origin()}/copy/`);
  await get();
  expect(requests).toEqual(["/copy/toy/a.txt"]);
});

test.each([
  ["short", (response) => response.end(CONTENT.subarray(9)), /a\.txt is damaged \(it has 5991 bytes/],
  ["corrupt", (response) => response.end(Buffer.from(CONTENT).fill(0, 5, 6)), /a\.txt is damaged \(its checksum/],
  [
    "cut off",
    (response) => response.writeHead(200, { "content-length": 6000 }).write("1 2", () => response.destroy()),
    /a\.txt failed/,
  ],
  ["missing", (response) => response.writeHead(404).end(), /answered 404.*STOCHLAB_DATA/],
])("a download that is %s is named and not kept", async (_, faulty, message) => {
  answer = faulty;
  await expect(get()).rejects.toThrow(message);
  expect(existsSync(join(cache, "data"))).toBe(false);
});

test("a busy server is tried again after the wait that it asks for", async () => {
  const times = [];
  answer = (response) =>
    times.push(Date.now()) > 1 ? whole(response) : response.writeHead(429, { "retry-after": "1" }).end();
  expect((await get()).content).toEqual(CONTENT);
  // Without the header, the first wait is a quarter of this.
  expect(times[1] - times[0]).toBeGreaterThan(950);
});

test.each(["before", "during"])("a connection that drops %s the answer is tried again", async (when) => {
  answer = (response) => {
    answer = whole;
    if (when === "before") response.destroy();
    else
      response.writeHead(200, { "content-length": 6000 }).write("1 2", () => setTimeout(() => response.destroy(), 20));
  };
  expect((await get()).content).toEqual(CONTENT);
});

test("downloads go through the proxy, unless NO_PROXY names the host", async () => {
  const asked = [];
  const proxy = createServer().on("connect", ({ url }, socket) => {
    asked.push(url);
    socket.write("HTTP/1.1 200 OK\r\n\r\n");
    server.emit("connection", socket);
  });
  await new Promise((ready) => proxy.listen(0, "127.0.0.1", ready));
  const through = async (exempt) => {
    for (const name of ["http_proxy", "https_proxy"]) vi.stubEnv(name, `http://127.0.0.1:${proxy.address().port}`);
    vi.stubEnv("no_proxy", exempt).stubEnv("STOCHLAB_CACHE", scratch());
    expect((await get()).content).toEqual(CONTENT);
    return asked.splice(0);
  };
  expect([await through(""), await through("127.0.0.1")]).toEqual([[new URL(origin()).host], []]);
  proxy.close();
});

test("a damaged file in the cache is named and replaced", async () => {
  const { path } = await get();
  writeFileSync(path, "1 2");
  expect((await get()).content).toEqual(CONTENT);
  expect(String(process.stderr.write.mock.calls)).toContain(`${path} is damaged`);
  expect(readdirSync(join(cache, "data", "toy"))).toEqual(["a.txt"]);
});

test("STOCHLAB_DATA comes first, and a damaged file there is refused and left alone", async () => {
  const folder = scratch();
  const path = join(folder, "toy", "a.txt");
  vi.stubEnv("STOCHLAB_DATA", folder);
  mkdirSync(join(folder, "toy"));
  writeFileSync(path, CONTENT);
  expect((await get()).path).toBe(path);
  writeFileSync(path, "mine");
  await expect(get()).rejects.toThrow(`${path} is damaged`);
  expect([readFileSync(path, "utf8"), requests]).toEqual(["mine", []]);
});

test("every set has its credit, its licence and pinned files", async () => {
  for (const { credit, licence, files } of catalogue()) {
    expect(credit && licence).toBeTruthy();
    for (const file of files)
      expect(`${file.url} ${file.sha256}`).toMatch(
        /^https:\/\/raw\.githubusercontent\.com\/.*\/[0-9a-f]{40}\/\S+ [0-9a-f]{64}$/,
      );
  }
  await expect(readDataFile("tpp-yelpp", "x")).rejects.toThrow(/did you mean .*tpp-yelp/);
});
