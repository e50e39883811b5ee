const MAX_LENGTH = 200;

/** The value of `$((text))`, for whole numbers with `+ - * /` and brackets; otherwise undefined. */
export function arithmetic(text: string, lookUp: (name: string) => string | undefined): string | undefined {
  if (text.length > MAX_LENGTH) return undefined;
  const tokens = text.replace(/[${}]/g, '').match(/\w+|\S/g) ?? [];
  const factor = (): number => {
    const token = tokens.shift() ?? '';
    if (token !== '(') return Number(/^\d+$/.test(token) ? token : lookUp(token));
    const inner = sum();
    return tokens.shift() === ')' ? inner : Number.NaN;
  };
  const product = (): number => {
    let value = factor();
    while (tokens[0] === '*' || tokens[0] === '/')
      value = tokens.shift() === '*' ? value * factor() : Math.trunc(value / factor());
    return value;
  };
  const sum = (): number => {
    let value = product();
    while (tokens[0] === '+' || tokens[0] === '-') value += tokens.shift() === '+' ? product() : -product();
    return value;
  };
  const result = sum();
  return Number.isSafeInteger(result) && tokens.length === 0 ? String(result) : undefined;
}
