import Module, { register } from 'node:module';
import { readFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';

type Resolve = (request: string, ...rest: unknown[]) => string;
type ResolveHook = (name: string, context: unknown, next: Resolve) => unknown;

/** What Node 20's types lack. */
interface Loader {
  _resolveFilename: Resolve;
  registerHooks(hooks: { resolve: ResolveHook }): void;
}

let entries: Record<string, string> | undefined;

/** Runs a TypeScript or JavaScript module, ESM or CommonJS, and gives its exports. */
export async function importFile(path: string): Promise<unknown> {
  const { createJiti } = await import('jiti');
  entries ??= shareThisPackage();
  // jiti's cache would be a folder of code in a temporary directory that other users can write to.
  return createJiti(__filename, { alias: entries, interopDefault: false, fsCache: false }).import(path);
}

/**
 * Makes every import of the package give the copy that is running, so `currentRails()` and `instanceof` work, also in
 * a folder where it is not installed. jiti leaves plain JavaScript to Node, whose two loaders must each be told.
 */
function shareThisPackage(): Record<string, string> {
  const manifest = readFileSync(require.resolve('durable-rails/package.json'), 'utf8');
  const names = Object.keys((JSON.parse(manifest) as { exports: object }).exports).map(
    (entry) => `durable-rails${entry.slice(1)}`,
  );
  const paths = new Map(names.map((name) => [name, require.resolve(name)]));

  // Node 20 has no public hook for require().
  const loader = Module as unknown as Loader;
  const resolve = loader._resolveFilename.bind(Module);
  loader._resolveFilename = (request, ...rest) => paths.get(request) ?? resolve(request, ...rest);

  redirectImports(loader, new Map([...paths].map(([name, path]) => [name, pathToFileURL(path).href])));
  return Object.fromEntries(paths);
}

function redirectImports(loader: Loader, urls: ReadonlyMap<string, string>): void {
  // From Node 26, `register` prints a deprecation warning. Before it, the replacement is missing or experimental.
  if (parseInt(process.versions.node) >= 26) {
    const resolve: ResolveHook = (name, context, next) => {
      const url = urls.get(name);
      return url === undefined ? next(name, context) : { url, shortCircuit: true };
    };
    return loader.registerHooks({ resolve });
  }
  const hook = `const urls = new Map(${JSON.stringify([...urls])});
    export const resolve = (name, context, next) => next(urls.get(name) ?? name, context);`;
  register(`data:text/javascript,${encodeURIComponent(hook)}`);
}
