import type { FunctionComponent } from 'preact';
import { Notice, Spinner } from './notice.js';
import { useLoaded } from './use-loaded.js';

/** A component whose code is fetched when it is first shown. */
export function lazy<Props extends object>(load: () => Promise<FunctionComponent<Props>>): FunctionComponent<Props> {
  return (props) => {
    const { value: Loaded, error } = useLoaded(load, []);
    if (Loaded) return <Loaded {...props} />;
    if (!error) return <Spinner />;
    return <Notice tone="error">Part of the viewer did not load. The server may have been updated: reload.</Notice>;
  };
}
