import fs from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { builtFile, CLI_FILE } from '#libs/core/files';
import { Running, s3rverArgs, scratchFolder } from '#tools/testbed';
import type { ApiServer } from './api-server.js';
import type { Container, Labels, PodTemplate } from './objects.js';
import { passes, portOf } from './probes.js';

export interface Node {
  api: ApiServer;
  hostsFile: string;
  /** The folder behind each PersistentVolumeClaim. */
  claims: Record<string, string>;
}

const UNREADY_PROBE_MS = 200;

export function writeIfChanged(file: string, content: string): void {
  if (fs.existsSync(file) && fs.readFileSync(file, 'utf8') === content) return;
  fs.writeFileSync(`${file}.new`, content);
  fs.renameSync(`${file}.new`, file);
}

/**
 * One container's command, environment and config as a process. Two things are changed: its mount paths move into a
 * folder of its own, and 0.0.0.0 becomes its own loopback address. Any Tilewright image is this checkout.
 */
export class Pod {
  readonly labels: Labels;
  process!: Running;
  isReady = false;
  readySinceMs = Infinity;
  isTerminating = false;
  private readonly container: Container;
  private readonly root = scratchFolder();

  constructor(
    readonly owner: string,
    readonly template: PodTemplate,
    readonly address: string,
    private readonly node: Node,
  ) {
    this.labels = template.metadata.labels;
    [this.container] = template.spec.containers;
    for (const { folder, volume } of this.mounts()) {
      const claim = volume?.persistentVolumeClaim?.claimName;
      fs.mkdirSync(claim ? path.dirname(folder) : folder, { recursive: true });
      if (claim) fs.symlinkSync(node.claims[claim]!, folder);
    }
    this.start();
  }

  port(name: string): number {
    return portOf(this.container, name);
  }

  /** Starts the container, or starts it again with what its volumes hold. Nothing restarts by itself. */
  start(): void {
    this.projectConfigMaps();
    const env = this.environment();
    const args = this.container.args.map((arg) => this.localized(expanded(arg, env)));
    this.isReady = false;
    this.process = new Running(...this.command(args), { env, cwd: this.root });
    void this.probe(this.process);
  }

  /** As when its node is lost: it stays among its Service's endpoints until a probe fails. */
  async kill(): Promise<void> {
    await this.process.stop('SIGKILL');
  }

  async terminate(): Promise<void> {
    this.isTerminating = true;
    const { child, exited } = this.process;
    const timer = setTimeout(
      () => child.kill('SIGKILL'),
      (this.template.spec.terminationGracePeriodSeconds ?? 30) * 1000,
    );
    child.kill('SIGTERM');
    await exited.finally(() => clearTimeout(timer));
  }

  /** The text that Prometheus would scrape. */
  async metrics(): Promise<string> {
    return (await fetch(`http://${this.address}:${this.port('metrics')}/metrics`)).text();
  }

  projectConfigMaps(): void {
    for (const { folder, volume } of this.mounts()) {
      const files = volume?.configMap && this.node.api.get('ConfigMap', volume.configMap.name)?.data;
      for (const [name, text] of Object.entries(files ?? {}))
        writeIfChanged(path.join(folder, name), this.localized(text));
    }
  }

  private mounts() {
    return this.container.volumeMounts.map(({ name, mountPath }) => ({
      folder: path.join(this.root, mountPath),
      volume: this.template.spec.volumes?.find((volume) => volume.name === name),
    }));
  }

  private localized(text: string): string {
    const mountPaths = this.container.volumeMounts.map(({ mountPath }) => mountPath).join('|');
    return text
      .replace(new RegExp(`(?<=^|["=])(${mountPaths})\\b`, 'g'), `${this.root}$1`)
      .replaceAll('0.0.0.0', this.address);
  }

  private environment(): Record<string, string> {
    const env: Record<string, string> = {
      PATH: process.env.PATH ?? '',
      TMPDIR: path.join(this.root, 'tmp'),
      NODE_OPTIONS: `${process.env.NODE_OPTIONS ?? ''} --import ${JSON.stringify(builtFile('tools/local-cluster/src/cluster-dns.preload.js'))}`,
      CLUSTER_HOSTS_FILE: this.node.hostsFile,
      AWS_EC2_METADATA_DISABLED: 'true',
    };
    for (const { name, value = '', valueFrom } of this.container.env ?? []) {
      env[name] = valueFrom?.secretKeyRef ? this.secret(valueFrom.secretKeyRef) : this.localized(expanded(value, env));
    }
    return env;
  }

  private secret({ name, key }: { name: string; key: string }): string {
    const encoded = this.node.api.get('Secret', name)?.data?.[key];
    if (encoded === undefined) throw new Error(`${this.owner} needs ${key} of the Secret ${name}, which is not there.`);
    return Buffer.from(encoded, 'base64').toString();
  }

  /** s3rver stands in for SeaweedFS and the relay in front of it. */
  private command(args: string[]): [string, string[]] {
    const [program] = this.container.command ?? [];
    if (!program) return [process.execPath, [CLI_FILE, ...args]];
    if (program === 'node') return [process.execPath, args];
    if (program !== 'weed') return [program, args];
    const flag = (name: string) => args.find((arg) => arg.startsWith(`-${name}=`))!.slice(name.length + 2);
    const server = s3rverArgs(this.address, Number(flag('s3.port')), flag('dir'));
    return [process.execPath, [...server, flag('bucket')]];
  }

  private async probe(running: Running): Promise<void> {
    const { startupProbe, readinessProbe } = this.container;
    if (!readinessProbe) return;
    let hasStarted = !startupProbe;
    while (this.process === running && !this.isTerminating) {
      hasStarted ||= await passes(startupProbe!, this.container, this.address);
      const isReady = hasStarted && (await passes(readinessProbe, this.container, this.address));
      if (this.process !== running) return;
      this.isReady = isReady;
      this.readySinceMs = isReady ? Math.min(this.readySinceMs, Date.now()) : Infinity;
      await sleep(isReady ? readinessProbe.periodSeconds * 1000 : UNREADY_PROBE_MS, undefined, { ref: false });
    }
  }
}

/** Kubernetes fills in $(NAME) from the variables that came before. */
function expanded(text: string, env: Record<string, string>): string {
  return text.replace(/\$\((\w+)\)/g, (reference, name: string) => env[name] ?? reference);
}
