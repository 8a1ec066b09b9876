import { execFile } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';

const CACHE = join(process.env.XDG_CACHE_HOME ?? join(homedir(), '.cache'), 'claimbox');
const PLUGIN = 'org.apache.maven.plugins:maven-dependency-plugin:3.8.1';

/**
 * Returns a folder in the cache, which `fill` makes the first time. It appears whole or not at all, so a download that
 * was cut short, or two at once, leave nothing broken.
 */
export async function cachedFolder(
  name: string,
  fill: (folder: string) => Promise<unknown>,
): Promise<string> {
  const folder = join(CACHE, name.replace(/[^\w.+-]/g, '_'));
  if (existsSync(folder)) return folder;
  mkdirSync(CACHE, { recursive: true });
  const draft = mkdtempSync(join(CACHE, 'draft-'));
  try {
    await fill(draft);
    if (!existsSync(folder)) renameSync(draft, folder);
  } finally {
    rmSync(draft, { recursive: true, force: true });
  }
  return folder;
}

/** Returns a folder with the contents of `group:artifact:version[:packaging]`: a jar, or else a zip or tar.gz. */
export function unpackArtifact(coordinates: string): Promise<string> {
  return cachedFolder(coordinates, (folder) =>
    maven(folder, 'unpack', [
      `-Dartifact=${coordinates}`,
      `-DmarkersDirectory=${folder}`,
      `-DoutputDirectory=${folder}`,
    ]),
  );
}

/** Returns a Java class path: the jars of each `group:artifact:version`, and all that they need to run. */
export async function fetchClassPath(...coordinates: string[]): Promise<string> {
  const name = `jars-${coordinates.map((one) => one.split(':').slice(1).join('-')).join('+')}`;
  const jars = await cachedFolder(name, (folder) => {
    writeFileSync(join(folder, 'pom.xml'), projectNeeding(coordinates));
    return maven(folder, 'copy-dependencies', ['-DincludeScope=runtime', `-DoutputDirectory=${folder}`]);
  });
  return join(jars, '*');
}

function projectNeeding(coordinates: string[]): string {
  const identity = (one: string): string => {
    const [group, artifact, version] = one.split(':');
    return `<groupId>${group}</groupId><artifactId>${artifact}</artifactId><version>${version}</version>`;
  };
  return `<project><modelVersion>4.0.0</modelVersion>${identity('claimbox:tests:1')}<dependencies>
    ${coordinates.map((one) => `<dependency>${identity(one)}</dependency>`).join('\n')}
  </dependencies></project>`;
}

async function maven(folder: string, goal: string, flags: string[]): Promise<void> {
  const command = ['--batch-mode', '--quiet', `${PLUGIN}:${goal}`, ...flags];
  await promisify(execFile)('mvn', command, { cwd: folder }).catch(
    (error: NodeJS.ErrnoException & { stdout?: string }) => {
      throw new Error(
        error.code === 'ENOENT'
          ? "mvn is not installed. Debian's maven package has it."
          : `mvn ${command.join(' ')} failed:\n${error.stdout}`,
      );
    },
  );
}
