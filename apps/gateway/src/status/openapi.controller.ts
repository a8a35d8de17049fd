import { Controller } from '@nestjs/common';
import { json, Route, type Call, type Content } from '../http/index.js';
import { declaredRoutes } from '../http/route.js';
import { openApiDocument } from './openapi.js';

@Controller()
export class OpenApiController {
  @Route('GET', '/openapi.json', { summary: 'The routes of this port, as OpenAPI 3.1', access: 'open' })
  document({ listener, urls }: Call): Content {
    const routes = declaredRoutes.filter(({ adminPortOnly }) => listener.isAdmin || !adminPortOnly);
    return json(openApiDocument(routes, urls.base));
  }
}
