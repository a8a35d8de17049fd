import { promisify } from 'node:util';
import type { handleUnaryCall } from '@grpc/grpc-js';
import { PbfReader } from 'pbf';

interface CollectedSpan {
  service: string;
  name: string;
  traceId?: string;
  id?: string;
  parentId?: string;
}

/** The values of a length-delimited field, reached through nested ones. The numbers are those of the OTLP protos. */
function fields(bytes: Uint8Array, ...[number, ...deeper]: number[]): Buffer[] {
  const found: Uint8Array[] = [];
  new PbfReader(bytes).readFields((tag, list, pbf) => void (tag === number && list.push(pbf.readBytes())), found);
  return deeper.length > 0 ? found.flatMap((inner) => fields(inner, ...deeper)) : found.map((one) => Buffer.from(one));
}

function serviceNameOf(group: Buffer): string {
  const attribute = fields(group, 1, 1).find((pair) => String(fields(pair, 1)) === 'service.name');
  return String(fields(attribute!, 2, 1));
}

/** An OTLP/gRPC collector on loopback, which keeps what it is sent. */
export async function startCollector() {
  const { Server, ServerCredentials } = await import('@grpc/grpc-js');
  const server = new Server();
  const received = { spans: [] as CollectedSpan[], metrics: new Set<string>(), messages: [] as Buffer[] };
  const accept = (signal: string, service: string, read: (item: Buffer, service: string) => void) => {
    const same = (bytes: Buffer) => bytes;
    const path = `/opentelemetry.proto.collector.${signal}.v1.${service}/Export`;
    const handle: handleUnaryCall<Buffer, Buffer> = ({ request }, done) => {
      received.messages.push(request);
      for (const group of fields(request, 1)) for (const item of fields(group, 2, 2)) read(item, serviceNameOf(group));
      done(null, Buffer.alloc(0));
    };
    server.register(path, handle, same, same, 'unary');
  };
  accept('trace', 'TraceService', (span, service) => {
    const [traceId, id, parentId] = [1, 2, 4].map((number) => fields(span, number)[0]?.toString('hex'));
    received.spans.push({ service, traceId, id, parentId, name: String(fields(span, 5)) });
  });
  accept('metrics', 'MetricsService', (metric) => received.metrics.add(String(fields(metric, 1))));
  const port = await promisify(server.bindAsync.bind(server))('127.0.0.1:0', ServerCredentials.createInsecure());
  return { ...received, url: `http://127.0.0.1:${port}`, close: () => server.forceShutdown() };
}
