/** The ledger counts whole billionths of a dollar, so its sums are exact. */
const perUsd = 1e9;

/** Drops the error that floating point leaves in a number's last digits. */
function tidy(amount: number): number {
  return Number(amount.toPrecision(14));
}

/** A cost in the ledger's units, rounded up. */
export function costUnits(usd: number): number {
  return Math.ceil(tidy(Math.min(usd * perUsd, Number.MAX_SAFE_INTEGER)));
}

/** A limit in the ledger's units, rounded down. */
export function limitUnits(usd: number): number {
  return Math.floor(tidy(Math.min(usd * perUsd, Number.MAX_SAFE_INTEGER)));
}

export function toUsd(units: number): number {
  return units / perUsd;
}

/** 0.1 and 0.2 make 0.3, so a total never drifts past a cap. */
export function addUsd(a: number, b: number): number {
  return tidy(a + b);
}
