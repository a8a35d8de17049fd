// What follows from `[server] compat`, and the flags and variables of other servers that are no other name for one key.
import path from 'node:path';
import type { Finding } from './discovery/findings.js';
import { valueAt, type ConfigDocument, type KeyPath } from './document.js';
import { databaseSections } from './overrides.js';
import { claimId, MARTIN_RESERVED_IDS, stemOf, toPlainId } from './plain-ids.js';
import { invalidConfig } from './problems.js';
import type { ConfigFlags } from './request.js';
import type { Environment } from './variables.js';

const LOG = 'The log is JSON on standard error, and -v adds every request.';
const SFTP = 'Archives are not read over SFTP.';
const IGNORED_FLAGS: [flag: keyof ConfigFlags, option: string, reason: string][] = [
  ['log_file', '--log_file', LOG],
  ['log_format', '--log_format', LOG],
  ['fetchTimeout', '--fetch-timeout', 'Fetches have a share of [render] render_timeout_secs.'],
  ['sshIdentity', '--ssh-identity', SFTP],
];
const IGNORED_VARIABLES: [compat: string, name: string, reason: string][] = [
  ['martin', 'RUST_LOG_FORMAT', LOG],
  ['martin', 'AWS_LAMBDA_RUNTIME_API', 'Requests come over HTTP, so add the Lambda Web Adapter.'],
  ['default', 'TILESERVER_SSH_IDENTITY', SFTP],
];

const compatOf = ({ data }: ConfigDocument) => valueAt(data, ['server', 'compat']) ?? 'default';

/** Call it after the overrides. Returns warnings. */
export function applyPeerSettings(document: ConfigDocument, flags: ConfigFlags, env: Environment): string[] {
  const isGl = flags.file ?? flags.mbtiles ?? flags.public_url ?? flags.bind;
  if (isGl && !document.file && !flags.compat) document.set(['server', 'compat'], 'tileserver-gl');
  const compat = compatOf(document);

  const bind = flags.bind ?? (compat === 'tileserver-gl' ? env.BIND : undefined);
  if (bind && flags.host === undefined)
    document.set(['server', 'host'], bind, { key: flags.bind ? '--bind' : '$BIND' });
  if (flags.cors === false) document.set(['server', 'cors_origins'], []);
  const hosts = env.TILESERVER_GL_ALLOWED_HOSTS?.split(/[\s,]+/).filter(Boolean) ?? [];
  if (hosts.length > 0 && valueAt(document.data, ['server', 'allowed_hosts']) === undefined) {
    document.set(['server', 'allowed_hosts'], hosts);
  }

  const warnings = [
    ...IGNORED_FLAGS.filter(([flag]) => flags[flag] !== undefined),
    ...IGNORED_VARIABLES.filter(([owner, name]) => owner === compat && env[name]),
  ].map(([, name, reason]) => `${name} has no effect. ${reason}`);
  if (flags.bind && flags.host !== undefined && flags.bind !== flags.host)
    warnings.push(`--bind ${flags.bind} has no effect, as --host goes before it.`);
  if (document.file && (flags.file ?? flags.mbtiles))
    warnings.push('--file and --mbtiles have no effect beside a config file, as in tileserver-gl.');
  if (flags.onInvalid && !['warn', 'abort'].includes(flags.onInvalid))
    throw invalidConfig([{ key: '--on-invalid', message: 'must be warn or abort.' }]);
  if (compat === 'martin' && flags.port && Number(flags.port) < 1024 && ![80, 443].includes(Number(flags.port))) {
    warnings.push("-p is the port here. For Martin's -p, write --pool-size.");
  }
  return warnings;
}

/** Gives found files the ids that the other server would. */
export function withPeerIds(document: ConfigDocument, findings: Finding[]): Finding[] {
  if (compatOf(document) !== 'martin') return findings;
  const taken = new Set([...MARTIN_RESERVED_IDS, ...document.listAt(['sources']).map((one) => valueAt(one, ['id']))]);
  const ids = new Map<string, string>();
  return findings.map((finding) => {
    if (finding.kind === 'style' && finding.path.endsWith('.json') && path.basename(finding.path) !== 'style.json') {
      return { ...finding, id: toPlainId(stemOf(finding.path)) };
    }
    if (finding.kind !== 'source' || finding.type === 'folder' || finding.type === 'upstream') return finding;
    if (!ids.has(finding.path)) ids.set(finding.path, claimId(taken, toPlainId(stemOf(finding.path))));
    return { ...finding, id: ids.get(finding.path)! };
  });
}

/** Call it last: it fills in only what nothing else has. */
export function applyCompatDefaults(document: ConfigDocument): void {
  if (compatOf(document) !== 'martin') return;
  const isUnset = (at: KeyPath) => valueAt(document.data, at) === undefined;
  if (['cache_control', 'tile_max_age_secs'].every((key) => isUnset(['server', key])))
    document.set(['server', 'cache_control'], 'none');
  // An upstream has a lifetime of its own, which would go before the cache's.
  for (const [index, source] of document.listAt(['sources']).entries()) {
    const at = ['sources', index, 'cache_ttl_secs'];
    const ttl = valueAt(document.data, ['cache', 'ttl_seconds']);
    if (valueAt(source, ['type']) === 'upstream' && isUnset(at) && typeof ttl === 'number') document.set(at, ttl);
  }
  for (const section of databaseSections(document)) {
    for (const key of ['watch', 'plain_ids']) if (isUnset([...section, key])) document.set([...section, key], true);
  }
}
