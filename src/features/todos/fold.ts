/**
 * Makes text that differs only in case or Unicode form equal. Upper case in between joins ß with ss;
 * the replacements undo the two lower-casings that depend on context or add a mark.
 */
export function fold(text: string): string {
  const lower = text.normalize('NFKC').toLowerCase().toUpperCase().toLowerCase()
  return lower.replaceAll('ς', 'σ').replaceAll('i\u0307', 'i').normalize('NFC')
}
