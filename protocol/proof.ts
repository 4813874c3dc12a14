/**
 * On Windows any user may open or take over the name of a pipe. So each end proves that it can read a secret in the
 * user's own profile. Elsewhere the socket folder's permissions are that proof.
 */
import { createHmac, randomBytes, timingSafeEqual } from 'node:crypto';
import { mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { ProofMessage } from './messages';
import { defaultFolder, type Role } from './socket-folder';

const SECRET_BYTES = 32;

export const NEEDS_PROOF = process.platform === 'win32';

/** Never in a folder that the user has chosen, which others may be able to read. */
export const secretFile = (): string => join(defaultFolder(), 'secret');

function readSecret(): Buffer | undefined {
  try {
    const secret = readFileSync(secretFile());
    return secret.length === SECRET_BYTES ? secret : undefined;
  } catch {
    return undefined;
  }
}

/** Call before the endpoint is published. If two processes make a secret at once, both then read the later one. */
export function ensureSecret(): void {
  if (!NEEDS_PROOF || readSecret()) return;
  const temporary = `${secretFile()}.${process.pid}`;
  try {
    mkdirSync(dirname(temporary), { recursive: true });
    writeFileSync(temporary, randomBytes(SECRET_BYTES));
    renameSync(temporary, secretFile());
  } catch {
    // This end then proves nothing, and the refusal of what needs a proof names the file.
  }
}

/** On Windows the digest is keyed with the secret, so that no other user can compute it. */
export const keyedDigest = (text: string): string =>
  createHmac('sha256', (NEEDS_PROOF && readSecret()) || '')
    .update(text)
    .digest('hex');

/** One end's part in the exchange on one connection. */
export class Proof {
  /** For this end's hello. Absent where no proof is needed, or none can be given. */
  readonly challenge?: string;
  readonly #secret = NEEDS_PROOF ? readSecret() : undefined;
  #theirChallenge?: string;
  #isPeerProved = !NEEDS_PROOF;

  /** `listener` names the end whose pipe this is. It is signed too, so that a proof is of no use on another pipe. */
  constructor(
    private readonly role: Role,
    private readonly listener: string,
  ) {
    if (this.#secret) this.challenge = randomBytes(16).toString('hex');
  }

  /** Whether the other end has set a challenge too, and so is about to send its proof. */
  get isDue(): boolean {
    return !this.#isPeerProved && this.challenge !== undefined && this.#theirChallenge !== undefined;
  }

  get isPeerProved(): boolean {
    return this.#isPeerProved;
  }

  /** The message to send for the other end's hello. An end that sets no challenge would not know that message. */
  answer(challenge: string | undefined): ProofMessage | undefined {
    if (this.#theirChallenge !== undefined) return undefined;
    this.#theirChallenge = challenge;
    const signature = this.#signatureBy(this.role);
    return signature && { type: 'proof', signature: signature.toString('hex') };
  }

  /** Returns whether the other end's proof is right. */
  check({ signature }: ProofMessage): boolean {
    const expected = this.#signatureBy(this.role === 'jest' ? 'client' : 'jest');
    const given = Buffer.from(signature, 'hex');
    return (this.#isPeerProved = expected?.length === given.length && timingSafeEqual(expected, given));
  }

  #signatureBy(signer: Role): Buffer | undefined {
    if (!this.#secret || this.#theirChallenge === undefined) return undefined;
    const challenges = [this.challenge, this.#theirChallenge];
    if (this.role === 'client') challenges.reverse();
    return createHmac('sha256', this.#secret)
      .update([signer, this.listener, ...challenges].join(' '))
      .digest();
  }
}
