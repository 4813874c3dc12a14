/**
 * On Windows, any user may open a named pipe or take over its name. Each end therefore proves that it can read a secret
 * in the user's own profile. On other platforms, the permissions of the socket folder serve as that proof.
 */
import { createHmac, randomBytes, timingSafeEqual } from 'node:crypto';
import { mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { ProofMessage } from './messages';
import { defaultFolder, type Role } from './socket-folder';

const SECRET_BYTES = 32;

const NEEDS_PROOF = process.platform === 'win32';

/**
 * The secret is always in the default folder, because other users may be able to read a folder that the user has
 * chosen.
 */
export const secretFile = (): string => join(defaultFolder(), 'secret');

function readSecret(): Buffer | undefined {
  try {
    const secret = readFileSync(secretFile());
    return secret.length === SECRET_BYTES ? secret : undefined;
  } catch {
    return undefined;
  }
}

/** Call this before the endpoint is published. If two processes create a secret at once, both then read the later one. */
export function ensureSecret(): void {
  if (!NEEDS_PROOF || readSecret()) return;
  const temporary = `${secretFile()}.${process.pid}`;
  try {
    mkdirSync(dirname(temporary), { recursive: true });
    writeFileSync(temporary, randomBytes(SECRET_BYTES));
    renameSync(temporary, secretFile());
  } catch {
    // This end then cannot give a proof. Whatever needs one is refused, with a message that names the secret's file.
  }
}

/** On Windows the digest is keyed with the secret, so that no other user can compute it. */
export const keyedDigest = (text: string): string =>
  createHmac('sha256', (NEEDS_PROOF && readSecret()) || '')
    .update(text)
    .digest('hex');

/** One end's part in the exchange of challenges and proofs on one connection. */
export class Proof {
  /** The challenge to send in this end's hello. It is undefined if no proof is needed, or if this end cannot give one. */
  readonly challenge?: string;
  readonly #secret = NEEDS_PROOF ? readSecret() : undefined;
  #theirChallenge?: string;
  #isPeerProved = !NEEDS_PROOF;

  /** `listener` names the end that owns the pipe. The name is signed too, so that a proof is useless on another pipe. */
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

  /**
   * Returns the proof to send in answer to the other end's hello. An end that set no challenge gets none, because it
   * would not know that message.
   */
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
