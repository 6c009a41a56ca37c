// Sums with no rounding: 0.1 and 0.2 make 0.3, written as the data writes its numbers.
import { locale } from '../base/clock.js';
import { LabelwireError, quote } from '../base/errors.js';

const NUMBER = /^([-+]?)(\d{0,40})(?:([.,])(\d{1,40}))?(-?)$/;
const MAYBE_THOUSANDS = /^[-+]?[1-9]\d{0,2},\d{3}-?$/;

export class DecimalSum {
  private units = 0n;
  private decimals = 0;
  private mark?: string;
  /** A value such as 1,250, while no other has shown that the comma is a decimal one. */
  private doubtful?: string | false;

  constructor(private readonly name: string) {}

  /** An empty value counts as nothing. */
  add(written: string): void {
    const text = written.trim();
    if (text === '') return;
    const [, sign, whole = '', mark, fraction = '', lastSign] = NUMBER.exec(text) ?? [];
    if (whole + fraction === '' || (sign && lastSign))
      throw this.fault(text, 'Write a plain number, with no unit or thousands separator.');
    if (mark && (this.mark ??= mark) !== mark)
      throw this.fault(text, `Other values have "${this.mark}" before their decimals.`);
    if (mark === ',') this.doubtful = MAYBE_THOUSANDS.test(text) && (this.doubtful ?? text);
    const decimals = Math.max(this.decimals, fraction.length);
    const units = BigInt(whole + fraction.padEnd(decimals, '0'));
    this.units *= 10n ** BigInt(decimals - this.decimals);
    this.units += sign === '-' || lastSign ? -units : units;
    this.decimals = decimals;
  }

  /** Throws where the values so far could be read in two ways. */
  check(): void {
    if (!this.doubtful || (1.5).toLocaleString(locale()).includes(',')) return;
    throw this.fault(
      this.doubtful,
      'Its comma could mark thousands. If it marks decimals, set "locale" in labelwire.json.',
    );
  }

  get text(): string {
    const digits = String(this.units < 0n ? -this.units : this.units).padStart(this.decimals + 1, '0');
    const point = digits.length - this.decimals;
    const fraction = this.decimals ? this.mark + digits.slice(point) : '';
    return `${this.units < 0n ? '-' : ''}${digits.slice(0, point)}${fraction}`;
  }

  private fault(text: string, advice: string): LabelwireError {
    return new LabelwireError('value-invalid', `${this.name} ${quote(text)} cannot be added up. ${advice}`);
  }
}
