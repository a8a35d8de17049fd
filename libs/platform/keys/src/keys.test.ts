import { describe, expect, it } from 'vitest';
import { Grant, isLoopback, originMatcher, requireAdmin } from './index.js';

it.each([
  ['https://maps.example.org', true],
  ['https://a.b.example.org', true],
  ['http://localhost:5173', true],
  ['https://example.org', false],
  ['https://maps.example.org.other.test', false],
  ['https://maps.exampleXorg', false],
  ['http://maps.example.org', false],
  ['', false],
])('matches the origin "%s": %s', (origin, expected) => {
  expect(originMatcher(['https://*.example.org/', 'http://localhost:*'])(origin)).toBe(expected);
});

it.each([
  ['roads', true],
  ['roads,water', true],
  ['roads@v1,water@world', true],
  ['roads,rivers@world', false],
  ['roads@20260101', true],
  ['roads,secret', false],
  ['secret@roads', false],
  ['road', false],
])('a key for roads and water may read %s: %s', (id, expected) => {
  expect(new Grant({ sources: ['roads', 'water'] }).allowsSource(id)).toBe(expected);
});

it('knows loopback from names that look like it', () => {
  const hosts = ['localhost', '127.8.0.1', '[::1]', '::ffff:127.0.0.1', '0.0.0.0', '127.0.0.1.example.org', '::'];
  expect(hosts.filter(isLoopback)).toEqual(hosts.slice(0, 4));
});

describe('the rule for changing state', () => {
  it('asks for a token that is set, on loopback too', () => {
    expect(() => requireAdmin('wrong', 'right', '127.0.0.1')).toThrow(/needs the admin token/);
    expect(() => requireAdmin('right', 'right', '0.0.0.0')).not.toThrow();
  });

  it('allows only loopback when none is set', () => {
    expect(() => requireAdmin(undefined, undefined, '127.0.0.1')).not.toThrow();
    expect(() => requireAdmin('', '', '0.0.0.0')).toThrow(/without an admin token/);
  });
});
