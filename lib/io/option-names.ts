const SWITCHES = ["overwrite", "fresh", "reuse", "sphere"];
const WORD = "point|comma|dmy|mdy|ymd|number|unix-\\w+|lines|table|snapshots|changes|none|auto|utf-16[lb]e";

/** A message as a notebook's reader needs it: `timeZone` and `overwrite: true` for `--time-zone` and `--overwrite`. */
export function withOptions(message: string): string {
  const quotedOrFlag = new RegExp(`"(?:[^"\\\\]|\\\\.)*"|(?<!\\S)--([a-z][a-z-]*[a-z]|[xy])(?: (${WORD})\\b)?`, "g");
  return message.replace(quotedOrFlag, (whole, flag?: string, value?: string) => {
    if (!flag) return whole;
    const option = flag.replace(/-(.)/g, (_, letter) => letter.toUpperCase());
    return `\`${option}${SWITCHES.includes(flag) ? ": true" : value ? `: "${value}"` : ""}\``;
  });
}
