import { useState } from 'preact/hooks';
import { adminToken } from '../server/client.js';

export function SecretForm({ label, onSubmit }: { label: string; onSubmit: (secret: string) => void }) {
  const [secret, setSecret] = useState('');

  function submit(event: Event): void {
    event.preventDefault();
    onSubmit(secret.trim());
  }

  return (
    <form class="row" onSubmit={submit}>
      <input
        class="grow"
        type="password"
        required
        // What else is pasted with it could not go in a header.
        pattern="[ -~]+"
        title="Letters, digits and punctuation"
        aria-label={label}
        placeholder={label}
        value={secret}
        onInput={({ currentTarget }) => setSecret(currentTarget.value)}
      />
      <button class="button primary">Continue</button>
    </form>
  );
}

export function TokenForm({ onGiven }: { onGiven?: () => void }) {
  function keep(token: string): void {
    adminToken.value = token;
    onGiven?.();
  }
  return <SecretForm label="Admin token" onSubmit={keep} />;
}
