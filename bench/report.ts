export const median = (values) => values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)];

export const geometricMean = (values) =>
  Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);

/** The median, and the range from the least to the greatest. */
export const summary = (values) =>
  values?.length
    ? `${Math.round(median(values))} (${Math.round(Math.min(...values))}–${Math.round(Math.max(...values))})`
    : '';

export function table(header, rows) {
  const widths = header.map((_, column) => Math.max(...[header, ...rows].map((row) => row[column].length)));
  const line = (cells) => `| ${cells.map((cell, column) => cell.padEnd(widths[column])).join(' | ')} |`;
  return [header, widths.map((width) => '-'.repeat(width)), ...rows].map(line).join('\n');
}

/** One bar for each `{ name, ratio }`, legible on light and dark pages. */
export function chart(bars) {
  const [left, top, step, width] = [370, 48, 24, 860];
  const unit = (width - left - 60) / Math.max(...bars.map(({ ratio }) => ratio));
  const height = top + bars.length * step + 26;
  const one = (left + unit).toFixed(1);
  const rows = bars.map(({ name, ratio }, index) => {
    const y = top + index * step;
    return `<text x="${left - 10}" y="${y + 13}" text-anchor="end">${name.replaceAll('`', '')}</text>
<rect x="${left}" y="${y}" width="${(ratio * unit).toFixed(1)}" height="17" rx="2" fill="#2f81f7"/>
<text x="${(left + ratio * unit + 6).toFixed(1)}" y="${y + 13}">${ratio.toFixed(1)}×</text>`;
  });
  return `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${width} ${height}" font-family="sans-serif" font-size="13" fill="#1f2328" role="img">
<title>How many times as fast as chromedriver</title>
<rect width="${width}" height="${height}" rx="6" fill="#fff"/>
<text x="16" y="28" font-size="16" font-weight="bold">How many times as fast as chromedriver</text>
${rows.join('\n')}
<path d="M${one} ${top - 6}V${height - 24}" stroke="#1f2328" stroke-dasharray="3 3"/>
<text x="${one}" y="${height - 10}" text-anchor="middle">chromedriver</text>
</svg>
`;
}
