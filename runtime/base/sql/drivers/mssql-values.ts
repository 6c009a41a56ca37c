// Tedious gives numbers and Date objects. These are turned back into the text that SQL Server would show.
import { plainText, singlePrecisionText } from '../driver.js';

interface Column {
  colName: string;
  type: { name: string };
  scale?: number;
  dataLength?: number;
}

function decimalText(value: number, scale: number, column: Column): string {
  if (Math.abs(value) * 10 ** scale < 1e15) return value.toFixed(scale);
  throw new Error(
    `${column.colName} has more digits than can be read exactly. Select it with CAST(… AS varchar(40))`,
  );
}

function dateText(value: Date, type: string): string {
  const [day, time] = value
    .toISOString()
    .replace(/(\.000)?Z$/, '')
    .split('T') as [string, string];
  if (type.startsWith('Time')) return time;
  if (/^DateN?$/.test(type)) return day;
  return `${day} ${time}${type.startsWith('DateTimeOffset') ? '+00' : ''}`;
}

export function textOf(value: unknown, column: Column): string | null {
  const type = column.type.name;
  if (value instanceof Date) return dateText(value, type);
  if (typeof value !== 'number') return plainText(value);
  if (/Money/.test(type)) return decimalText(value, 4, column);
  if (/^(Decimal|Numeric)/.test(type)) return decimalText(value, column.scale ?? 0, column);
  return type === 'Real' || (type === 'FloatN' && column.dataLength === 4)
    ? singlePrecisionText(value)
    : String(value);
}
