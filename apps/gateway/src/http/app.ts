// NestJS on Fastify routes a request to its handler. Reading bodies and writing responses is left to `Call` and `send`.
import { NotFoundException } from '@nestjs/common';
import type { ArgumentsHost, DynamicModule, INestApplication, NestApplicationOptions } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { FastifyAdapter, type NestFastifyApplication } from '@nestjs/platform-fastify';
import type { FastifyReply } from 'fastify';
import { TilewrightError } from '#libs/core/errors';
import { Call } from './call.js';
import type { Content } from './content.js';
import { AccessGuard } from './access-guard.js';
import { Listeners } from './listeners.js';
import { routeNotFound } from './problem.js';
import { requireHandlers, SLASH_KEEPER } from './route.js';
import { send, sendFailure } from './send.js';

/** A font stack or a composite's id can be long. */
const MAX_PARAM_CHARS = 4096;

function noSchemas(): never {
  throw new Error('Routes have no Fastify schemas.');
}

function hijack(reply: FastifyReply): Call {
  reply.hijack();
  return Call.of(reply.request.raw);
}

function fail(error: unknown, reply: FastifyReply): void {
  const call = hijack(reply);
  sendFailure(call, error instanceof NotFoundException ? routeNotFound(call) : asRequestError(error));
}

/** Fastify and NestJS mark what they refuse, such as a broken percent-escape, with a status below 500. */
function asRequestError(error: unknown): unknown {
  const { statusCode, status = statusCode } = error as { statusCode?: number; status?: number };
  const isRefusal = error instanceof Error && status !== undefined && status < 500;
  return isRefusal
    ? new TilewrightError('invalid', 'request_malformed', `The request is malformed: ${error.message}.`)
    : error;
}

class ContentAdapter extends FastifyAdapter {
  override get(...[path, ...rest]: unknown[]): ReturnType<FastifyAdapter['get']> {
    return super.get(typeof path === 'string' ? path.replace(SLASH_KEEPER, '') : path, ...rest);
  }

  override reply(reply: FastifyReply, content: Content<unknown>): FastifyReply {
    send(hijack(reply), content);
    return reply;
  }
}

export async function createApp(root: DynamicModule, options: NestApplicationOptions): Promise<INestApplication> {
  requireHandlers();
  const adapter = new ContentAdapter({
    skipMiddie: true,
    // No route has a schema, and this keeps Fastify from loading its compilers.
    schemaController: { compilersFactory: { buildValidator: noSchemas, buildSerializer: noSchemas } },
    routerOptions: { maxParamLength: MAX_PARAM_CHARS, querystringParser: () => ({}) },
    frameworkErrors: (error: Error, _request: unknown, reply: FastifyReply) => fail(error, reply),
  });
  const fastify = adapter.getInstance();
  fastify.removeAllContentTypeParsers();
  fastify.addContentTypeParser('*', (_request, _body, done) => done(null));

  const app = await NestFactory.create<NestFastifyApplication>(root, adapter, { ...options, bodyParser: false });
  app.useGlobalGuards(app.get(AccessGuard));
  app.useGlobalFilters({ catch: (error, host: ArgumentsHost) => fail(error, host.switchToHttp().getResponse()) });
  await app.init();
  await fastify.ready();
  await app.get(Listeners).open();
  return app;
}
