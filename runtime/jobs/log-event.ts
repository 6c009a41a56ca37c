export interface LogEvent {
  at: string;
  /** Such as `job-failed`, `printer-fault` or `printer-recovered`. */
  type: string;
  level: 'info' | 'warning' | 'error';
  message: string;
  job?: string;
  printer?: string;
  trigger?: string;
  /** Who did it, for the audit record. */
  user?: string;
}
