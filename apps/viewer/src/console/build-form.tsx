import { FileUp } from 'lucide-preact';
import type { InputHTMLAttributes } from 'preact';
import { useRef, useState } from 'preact/hooks';
import { sendForm } from '../server/client.js';
import { DropTarget, FilePicker } from '../ui/drop-target.js';
import { Failure } from '../ui/notice.js';
import { useAction } from '../ui/use-action.js';
import { formatBytes } from '../ui/wording.js';
import type { Job } from './admin.js';

/** A Lua profile's script and its layers may be dropped with the extract. */
function fieldFor({ name }: File): string {
  if (/\.lua$/i.test(name)) return 'process';
  return /\.json$/i.test(name) ? 'config' : 'input';
}

const isChangeFile = (name: string) => /\.osc(\.gz)?(\?|$)/i.test(name);

/** As the command line names a source: up to the first dot. */
function tilesetNameOf(location: string): string {
  return location.replace(/^.*[/\\]|\..*$/g, '').replace(/[^\p{L}\p{N}_-]+/gu, '-');
}

function Field({ label, ...input }: { label: string } & InputHTMLAttributes<HTMLInputElement>) {
  return (
    <label class="field grow">
      <span>{label}</span>
      <input autocomplete="off" spellcheck={false} {...input} />
    </label>
  );
}

export function BuildForm({ onSubmitted }: { onSubmitted: (job: Job) => void }) {
  const [files, setFiles] = useState<File[]>([]);
  const [location, setLocation] = useState('');
  const [typedName, setTypedName] = useState<string>();
  const [updates, setUpdates] = useState('');
  const [sent, setSent] = useState(0);
  const sending = useRef<AbortController>(undefined);
  const { run, isBusy, error } = useAction();
  const extract = files.find((file) => fieldFor(file) === 'input');

  async function submit(element: HTMLFormElement): Promise<void> {
    const form = new FormData(element);
    for (const file of files) form.append(fieldFor(file), file);
    if (isChangeFile(extract?.name ?? location)) form.append('kind', 'update');
    else if (updates) form.append(updates, 'true');
    const { signal } = (sending.current = new AbortController());
    setSent(0);
    onSubmitted(await sendForm('POST /admin/v1/builds', form, { signal, onProgress: setSent }));
    setFiles([]);
    setLocation('');
    setTypedName(undefined);
  }

  return (
    <form
      class="card padded stack"
      aria-label="New build"
      onSubmit={(event) => {
        event.preventDefault();
        run(() => submit(event.currentTarget));
      }}
    >
      <DropTarget title="Drop to build it" hint="An .osm.pbf, and a Lua profile if you have one" onFiles={setFiles} />
      <FilePicker class="drop-zone" onFiles={setFiles}>
        <FileUp size={22} />
        {files.length === 0 && <strong>Drop an .osm.pbf, or choose one</strong>}
        {files.map(({ name, size }) => (
          <strong key={name}>
            {name} ({formatBytes(size)})
          </strong>
        ))}
        <span class="muted small">For a Lua profile, add its .lua and .json. To update, drop an .osc.gz.</span>
      </FilePicker>
      {!extract && (
        <Field
          label="Or a URL, or a path on the server"
          name="input"
          required
          value={location}
          onInput={({ currentTarget }) => setLocation(currentTarget.value)}
        />
      )}
      <div class="row">
        <Field
          label="Tileset"
          name="tileset"
          required
          value={typedName ?? tilesetNameOf(extract?.name ?? location)}
          onInput={({ currentTarget }) => setTypedName(currentTarget.value)}
        />
        <label class="field grow">
          <span>Go live</span>
          <select name="promote">
            <option value="auto">If it looks right</option>
            <option value="always">Always</option>
            <option value="never">When promoted</option>
          </select>
        </label>
      </div>
      <details>
        <summary class="muted">More options</summary>
        <div class="stack">
          <div class="row">
            <Field label="Profile" name="profile" placeholder="basemap" />
            <Field label="Highest zoom" name="maxzoom" type="number" min={0} max={22} placeholder="the profile's" />
          </div>
          <Field label="Only this box" name="bbox" placeholder="west,south,east,north" />
          <label class="field">
            <span>Updates</span>
            <select value={updates} onChange={({ currentTarget }) => setUpdates(currentTarget.value)}>
              <option value="">None</option>
              <option value="state">From change files that I send</option>
              <option value="follow">Follow OpenStreetMap</option>
            </select>
          </label>
        </div>
      </details>
      <Failure error={error} />
      {isBusy ? (
        <div class="row">
          <progress class="grow" value={sent} aria-label="Uploading" />
          <button type="button" class="button" onClick={() => sending.current?.abort()}>
            Stop
          </button>
        </div>
      ) : (
        <button class="button primary">Start the build</button>
      )}
    </form>
  );
}
