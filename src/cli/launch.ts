/** As `engines` in package.json has it. */
const OLDEST_NODE = [20, 19];

/** Why fwspec cannot run on this version of Node, if it cannot. */
export function nodeRefusal(version: string): string | undefined {
  const [major, minor] = version.split('.').map(Number);
  if ((major - OLDEST_NODE[0] || minor - OLDEST_NODE[1]) >= 0) return undefined;
  return `This is Node.js ${version}, and fwspec needs ${OLDEST_NODE.join('.')} or later. Install the LTS release of Node.js.`;
}

/**
 * Node loads `c:/x.js` and `C:/x.js` as two modules, and Vite always spells the drive with a capital. Started from
 * `c:`, the runner and the specs would each have a copy of fwspec.
 */
export function withCapitalDrive(url: string): string {
  return url.replace(/(?<=^file:\/\/\/)[a-z](?=:\/)/, (drive) => drive.toUpperCase());
}
