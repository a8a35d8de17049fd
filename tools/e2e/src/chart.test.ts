import path from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { loadConfig } from '#libs/platform/config';
import { VERSION } from '#libs/core/files';
import { CHART_FOLDER } from '#libs/ops/release';
import { scratchFolder } from '#tools/testbed';
import { exampleValues, offline, render, validate, VALUE_SETS, valuesFile } from './testing/chart.js';

const labelsOf = (workload) => workload.spec.template.metadata.labels;
const containerOf = (workload) => workload.spec.template.spec.containers[0];
const configOf = (chart, colour) =>
  JSON.parse(chart.one('ConfigMap', `tilewright-${colour}-config`).data['config.json']);

function selects({ matchLabels = {}, matchExpressions = [] }, workload) {
  const labels = labelsOf(workload);
  return (
    Object.entries(matchLabels).every(([key, value]) => labels[key] === value) &&
    matchExpressions.every(({ key }) => key in labels)
  );
}

const behind = (chart, { spec }) =>
  chart.all('Deployment', 'StatefulSet').filter((workload) => selects({ matchLabels: spec.selector }, workload));

/** Whether NetworkPolicies let `from` reach a port of `to`. With no `from`, the caller is another pod of the namespace. */
function admits(chart, from, to, port) {
  const [caller, callee] = [from, to].map((name) =>
    chart.all('Deployment', 'StatefulSet').find(({ metadata }) => metadata.name === `tilewright-${name}`),
  );
  const policies = chart.all('NetworkPolicy').filter(({ spec }) => selects(spec.podSelector, callee));
  const isPeer = ({ podSelector }) => !podSelector || (caller !== undefined && selects(podSelector, caller));
  const rules = policies.flatMap(({ spec }) => spec.ingress ?? []);
  return (
    policies.length === 0 ||
    rules.some((rule) => rule.ports.some((one) => one.port === port) && (rule.from?.some(isPeer) ?? true))
  );
}

describe.each(VALUE_SETS)('the chart with %s', (_, values) => {
  let chart;
  beforeAll(async () => void (chart = await render(values)));

  it('passes helm lint', async () => {
    expect(await offline.helm('lint', '--strict', CHART_FOLDER, '--values', valuesFile(values))).toContain(
      '0 chart(s) failed',
    );
  });

  it('renders objects of distinct names that meet their schemas', async () => {
    await expect(Promise.all(chart.objects.map(validate))).resolves.toBeDefined();
    expect(new Set(chart.objects.map(({ kind, metadata }) => `${kind}/${metadata.name}`)).size).toBe(
      chart.objects.length,
    );
  });

  it('gives every pod probes, a memory limit and a restricted security context', () => {
    for (const workload of chart.all('Deployment', 'StatefulSet')) {
      expect(workload.spec.template.spec).toMatchObject({
        enableServiceLinks: false,
        automountServiceAccountToken: false,
        securityContext: { runAsNonRoot: true, seccompProfile: { type: 'RuntimeDefault' } },
      });
      expect(containerOf(workload)).toMatchObject({
        readinessProbe: {},
        livenessProbe: {},
        resources: { requests: { cpu: expect.anything() }, limits: { memory: expect.anything() } },
        securityContext: {
          allowPrivilegeEscalation: false,
          readOnlyRootFilesystem: true,
          capabilities: { drop: ['ALL'] },
        },
      });
    }
  });

  it('points every Service at pods that have its port, and the public one at HTTP alone', () => {
    for (const service of chart.all('Service')) {
      const ports = behind(chart, service).flatMap((workload) => containerOf(workload).ports.map(({ name }) => name));
      expect(ports).toContain(service.spec.ports[0].targetPort);
    }
    expect(chart.one('Service', 'tilewright').spec.ports.map(({ targetPort }) => targetPort)).toEqual(['http']);
  });

  it("writes a config that loads with the pod's variables, and leaves time to drain", async () => {
    for (const deployment of chart.all('Deployment')) {
      const { volumes, terminationGracePeriodSeconds } = deployment.spec.template.spec;
      const cwd = scratchFolder(chart.one('ConfigMap', volumes[0].configMap.name).data);
      const secret = (name) => (name.endsWith('_URL') ? 'redis://example.invalid' : 'secret');
      const env = Object.fromEntries(
        containerOf(deployment).env.map(({ name, value }) => [name, value ?? secret(name)]),
      );
      const { config } = await loadConfig({
        inputs: [],
        flags: {},
        configFile: path.join(cwd, 'config.json'),
        cwd,
        env,
      });
      expect(config.build.colour).toBe(labelsOf(deployment)['tilewright/colour']);
      expect(config.server.shutdown_delay_secs + config.server.drain_timeout_secs).toBeLessThan(
        terminationGracePeriodSeconds,
      );
    }
  });
});

describe('the chart', () => {
  it('serves the demo from the images of this version, until it is given data', async () => {
    const chart = await render();
    expect(configOf(chart, 'blue').demo).toBe(true);
    const images = new Set(chart.all('Deployment').map((deployment) => containerOf(deployment).image));
    expect(images).toEqual(new Set([`tilewright:${VERSION}`]));
    expect(configOf(await render(exampleValues('volume-values.yaml')), 'blue').demo).toBe(false);
    expect(configOf(await render({ config: { demo: false } }), 'blue').demo).toBe(false);
  });

  it('pins images by digest, and gives a colour with its own tag no digest of another', async () => {
    const [digest, rendererDigest] = ['a', 'b'].map((digit) => `sha256:${digit.repeat(64)}`);
    const image = { tag: '1', digest, rendererSuffix: '-maplibre', rendererDigest };
    const chart = await render({ image, blueGreen: { enabled: true, green: { image: { tag: '2' } } } });
    const imageOf = (name) => containerOf(chart.one('Deployment', `tilewright-${name}`)).image;
    expect(['blue-style', 'blue-renderer', 'green-renderer'].map(imageOf)).toEqual([
      `tilewright:1@${digest}`,
      `tilewright:1-maplibre@${rendererDigest}`,
      'tilewright:2-maplibre',
    ]);
  });

  it('passes on what an operator adds, and keeps common labels out of selectors', async () => {
    const chart = await render(exampleValues('extract-values.yaml'));
    for (const { metadata } of chart.objects) expect(metadata.labels.team).toBe('maps');
    for (const workload of chart.all('Deployment', 'StatefulSet')) {
      expect([labelsOf(workload).team, workload.spec.selector.matchLabels.team]).toEqual(['maps', undefined]);
    }
    expect(chart.one('Service', 'tilewright').spec).toMatchObject({
      externalTrafficPolicy: 'Local',
      loadBalancerSourceRanges: ['192.0.2.0/24'],
      ports: [{ nodePort: 30080 }],
    });
    const [style, build] = ['style', 'build'].map((name) => chart.one('Deployment', `tilewright-blue-${name}`));
    expect(style.spec.strategy.rollingUpdate).toEqual({ maxUnavailable: 0, maxSurge: 1 });
    expect(containerOf(style).readinessProbe.grpc.port).toBe(configOf(chart, 'blue').services.health_port);
    expect(containerOf(build).resources.requests['ephemeral-storage']).toBe('4Gi');
    expect([build.spec.strategy, build.spec.template.spec.initContainers.length]).toEqual([{ type: 'Recreate' }, 1]);
    expect(chart.one('StatefulSet', 'tilewright-redis').spec.template.spec).toMatchObject({
      priorityClassName: 'stores',
      containers: [{ name: 'redis' }, { name: 'exporter' }],
    });
    const storage = chart.one('StatefulSet', 'tilewright-storage');
    expect(storage.spec).not.toHaveProperty('volumeClaimTemplates');
    expect(storage.spec.template.spec.volumes).toContainEqual({
      name: 'data',
      persistentVolumeClaim: { claimName: 'tilesets' },
    });
    expect(containerOf(storage).args).toContain('-ip.bind=127.0.0.1');
  });

  it('requires keys wherever it has them', async () => {
    for (const deployment of (await render(exampleValues('volume-values.yaml'))).all('Deployment')) {
      expect(containerOf(deployment).env).toContainEqual({ name: 'TILEWRIGHT_REQUIRE_KEYS', value: 'true' });
    }
  });

  it('is checked by a validator that catches a wrong type and a misspelt field', async () => {
    const budget = (spec) =>
      validate({ apiVersion: 'policy/v1', kind: 'PodDisruptionBudget', metadata: { name: 'a' }, spec });
    await expect(budget({ maxUnavailable: [] })).rejects.toThrow('maxUnavailable');
    await expect(budget({ maxUnavailble: 1 })).rejects.toThrow('/spec/maxUnavailble');
  });

  it('keeps names within 63 characters for the longest name of a release', async () => {
    const { objects } = await render({ blueGreen: { enabled: true } }, 'a'.repeat(53));
    expect(Math.max(...objects.map(({ metadata }) => metadata.name.length))).toBeLessThanOrEqual(63);
  });

  it('leaves the count of replicas to an autoscaler, and passes no S3 keys with workload identity', async () => {
    const chart = await render(exampleValues('production-values.yaml'));
    const renderer = chart.one('Deployment', 'tilewright-blue-renderer');
    expect(renderer.spec).not.toHaveProperty('replicas');
    expect(containerOf(renderer).env.map(({ name }) => name)).not.toContain('AWS_ACCESS_KEY_ID');
    const triggersOf = (name) =>
      chart.one('ScaledObject', `tilewright-blue-${name}`).spec.triggers.map(({ type }) => type);
    expect([triggersOf('renderer'), triggersOf('build')]).toEqual([['cpu', 'prometheus'], ['prometheus']]);
    expect(chart.all('HorizontalPodAutoscaler')).toEqual([]);
  });

  it.each([
    [{ renderer: { replica: 3 } }, 'replica'],
    [{ blueGreen: { active: 'red' } }, 'active'],
    [{ blueGreen: { green: { redis: { bundled: false } } } }, 'redis'],
    [{ redis: { bundled: false } }, 'set redis.url or redis.existingSecret'],
    [{ storage: { url: 's3://maps' } }, 'Set storage.bundled=false too'],
    [{ search: { autoscaling: { enabled: true, targetQueueDepth: 2 } } }, 'Only the renderer and build have a queue'],
    [{ service: { nodePort: 30080 } }, 'need service.type NodePort or LoadBalancer'],
    [{ extracts: [{ id: 'a', url: 'https://example.org/a.pbf', profile: 'bike' }] }, 'not in config.build.profiles'],
    [
      { extracts: [{ id: 'a', url: 'https://example.org/a.pbf', follow: true }] },
      'allowed_hosts must name that server',
    ],
    [{ keda: { enabled: true }, build: { autoscaling: { enabled: true } } }, 'needs keda.prometheusUrl'],
  ])('refuses %j', async (values, message) => {
    await expect(render(values)).rejects.toThrow(message);
  });
});

describe('the chart with two colours', () => {
  const values = { ...exampleValues('blue-green-values.yaml'), secrets: { existingSecret: 'given' } };
  const withBlueGreen = (changes) => render({ ...values, blueGreen: { ...values.blueGreen, ...changes } });
  let chart;
  beforeAll(async () => void (chart = await render(values)));

  const changedIn = ({ objects }) =>
    objects
      .filter((object) => JSON.stringify(object) !== JSON.stringify(chart.one(object.kind, object.metadata.name)))
      .map(({ kind, metadata }) => `${kind}/${metadata.name}`);

  it('changes only three selectors and the name of the live colour at a switch', async () => {
    expect(changedIn(await withBlueGreen({ active: 'blue' })).sort()).toEqual([
      'ConfigMap/tilewright-live',
      // Helm only stores these two.
      'Pod/tilewright-rollback-check',
      'Pod/tilewright-smoke-test',
      'Service/tilewright',
      'Service/tilewright-admin',
      'Service/tilewright-preview',
    ]);
  });

  it("replaces one colour's pods, and no others, when its config changes", async () => {
    const changed = changedIn(
      await withBlueGreen({ blue: { ...values.blueGreen.blue, config: { server: { ui: false } } } }),
    );
    expect(changed.filter((name) => name.startsWith('Deployment/tilewright-blue-'))).toHaveLength(6);
    expect(changed.filter((name) => !name.includes('-blue-'))).toEqual([]);
  });

  it.each(['blue', 'green'])('has %s call only its own services, through headless Services', (colour) => {
    for (const [key, address] of Object.entries(configOf(chart, colour).services)) {
      const service = chart.one('Service', address.split(':')[0]);
      expect(service.spec.clusterIP).toBe('None');
      expect(behind(chart, service).map(({ metadata }) => metadata.name)).toEqual([
        `tilewright-${colour}-${key.replace('_', '-')}`,
      ]);
    }
  });

  it.each([
    [undefined, 'green-gateway', 8080, true],
    [undefined, 'green-gateway', 9099, false],
    [undefined, 'green-renderer', 50051, false],
    [undefined, 'green-renderer', 9464, true],
    [undefined, 'redis', 6379, false],
    ['green-renderer', 'green-tile-source', 50051, true],
    ['blue-gateway', 'green-tile-source', 50051, false],
    ['blue-build', 'redis', 6379, true],
    ['green-gateway', 'cache', 6379, true],
    ['green-search', 'storage', 8333, true],
    ['green-search', 'storage', 8888, false],
  ])('from %s to %s on port %i, admits: %s', (from, to, port, isAdmitted) => {
    expect(admits(chart, from, to, port)).toBe(isAdmitted);
  });
});
