import { createParamDecorator, Delete, Get, Post, Put, SetMetadata } from '@nestjs/common';
import type { ExecutionContext } from '@nestjs/common';
import type { FastifyRequest } from 'fastify';
import { Call } from './call.js';
import type { Content } from './content.js';

const NEST_METHODS = { GET: Get, POST: Post, PUT: Put, DELETE: Delete };

export interface RouteOptions {
  /** One line for the OpenAPI document. */
  summary: string;
  /**
   * `key`, the default, needs an API key once the config has any; the handler checks `call.grant` for what it reads.
   * `admin` follows the rule for changing state. `open` asks for nothing.
   */
  access?: 'open' | 'key' | 'admin';
  /** Whether only the admin listener has the route. By default that holds for `admin` access. */
  adminPortOnly?: boolean;
  /** Query parameters, each with its description. */
  query?: Record<string, string>;
  /** The media type of the request's body. */
  consumes?: string;
  /** The media type of the answer, JSON by default. */
  produces?: string;
  /** What each status means, where there is more to say than "200". */
  statuses?: Record<number, string>;
}

export interface RouteSpec extends RouteOptions {
  method: keyof typeof NEST_METHODS;
  /** As in OpenAPI: `/data/{source}.json`. A last `{name*}` takes the rest of the path, slashes and all. */
  path: string;
  access: NonNullable<RouteOptions['access']>;
  adminPortOnly: boolean;
}

export type Handler = (call: Call) => Content | Promise<Content>;

export const ROUTE_METADATA = 'tilewright:route';

/** Every route of the loaded controllers, in the order of their declaration. */
export const declaredRoutes: RouteSpec[] = [];

export function callOf(context: ExecutionContext): Call {
  return Call.of(context.switchToHttp().getRequest<FastifyRequest>().raw);
}

const CurrentCall = createParamDecorator((_data, context) => callOf(context));

/** NestJS drops a slash at the end of a path, so this is put after it, and the adapter takes it off again. */
export const SLASH_KEEPER = '~end';

function routerPathOf(path: string): string {
  return path
    .replace(/\{\w+\*\}$/, '*')
    .replace(/\{(\w+)\}/g, ':$1')
    .replace(/(?<=.)\/$/, `/${SLASH_KEEPER}`);
}

/** Makes a controller's method a `Handler` for a path, and describes it for access checks, metrics and OpenAPI. */
export function Route(method: RouteSpec['method'], path: string, options: RouteOptions) {
  const { access = 'key', adminPortOnly = access === 'admin' } = options;
  const route: RouteSpec = { ...options, method, path, access, adminPortOnly };
  const routerPath = routerPathOf(path);
  return <T extends (call: never) => Content | Promise<Content>>(
    target: object,
    key: string,
    descriptor: TypedPropertyDescriptor<T>,
  ): void => {
    declaredRoutes.push(route);
    CurrentCall()(target, key, 0);
    SetMetadata(ROUTE_METADATA, route)(target, key, descriptor);
    NEST_METHODS[method](routerPath)(target, key, descriptor);
  };
}

/** The route that `@Route` gave to a controller's method. */
export function routeOf<Controller>(controller: Controller, method: keyof Controller): RouteSpec {
  return Reflect.getMetadata(ROUTE_METADATA, controller[method] as object) as RouteSpec;
}
