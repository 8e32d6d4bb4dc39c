import { quote } from '../actuator/quantity';

const NUMBER = /^[+-]?(\d+([.,]\d*)?|[.,]\d+)(e[+-]?\d+)?$/i;
const COULD_BE_THOUSANDS = /^[+-]?[1-9]\d{0,2}[.,]\d{3}$/;
const WORDS = new Map([
  ['true', '1'],
  ['false', '0'],
]);

/**
 * Reads a parameter file's values together, since only the other values can tell whether `39,353` has a decimal comma
 * or a thousands separator.
 */
export function parseParameterNumbers(elements: readonly (readonly [string, string])[]): Record<string, number> {
  const texts = elements.map(([name, text]) => [name, WORDS.get(text.toLowerCase()) ?? text.replace(/^−/, '-')]);
  const shows = (mark: string): boolean =>
    texts.some(([, text]) => text.includes(mark) && !COULD_BE_THOUSANDS.test(text));
  const doubtful = shows(',') && !shows('.') ? '.' : ',';

  const values: Record<string, number> = {};
  for (const [name, text] of texts) {
    if (text.length > 64 || !NUMBER.test(text))
      throw new Error(`${name} is ${quote(text)}; it must be a plain number.`);
    if (text.includes(doubtful) && COULD_BE_THOUSANDS.test(text)) {
      const decimal = text.replace(doubtful, doubtful === ',' ? '.' : ',');
      throw new Error(
        `${name} is ${quote(text)}, which is ambiguous; write ${decimal} or ${text.replace(doubtful, '')}.`,
      );
    }
    values[name] = Number(text.replace(',', '.'));
  }
  return values;
}

/** As the vendor's tool spells them, which is C's `%g`, but with as many digits as the value has. */
export function formatParameterNumber(value: number, float: boolean): string {
  const [digits, exponent] = value.toExponential().split('e');
  const power = Number(exponent);
  if (!float || (power >= -4 && power < 6)) return String(value);
  return `${digits}e${exponent[0]}${exponent.slice(1).padStart(2, '0')}`;
}
