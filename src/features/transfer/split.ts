const MAX_PIECE_CHARACTERS = 1024 * 1024
const MAX_DEPTH = 16
const ITEM_DEPTH = 2

export interface Pieces {
  /** A list begins. The outline is the document up to here, with its lists left empty. */
  onList(outline: unknown): void
  onItem(item: unknown): void
  /** Makes the error for a document that cannot be read. */
  broken(reason: string): Error
}

/**
 * Cuts the items out of a JSON object's lists as its text arrives. It only finds where they end: every
 * character goes through `JSON.parse`, so a file means exactly what a request body would.
 */
export function createSplitter({ onList, onItem, broken }: Pieces) {
  let outline = ''
  let piece = ''
  let depth = 0
  let inList = false
  let hasItems = false
  let inString = false
  let isEscaped = false

  function parse(text: string): unknown {
    try {
      return JSON.parse(text)
    } catch {
      throw broken('is not valid JSON')
    }
  }

  function append(text: string): void {
    piece += text
    if (outline.length + piece.length > MAX_PIECE_CHARACTERS) throw broken('has an entry larger than 1 MiB')
  }

  /** Follows the nesting, and says whether this character opens a list or ends one of its items. */
  function isCut(character: string | undefined): boolean {
    if (inString) {
      inString = isEscaped || character !== '"'
      isEscaped = !isEscaped && character === '\\'
    } else if (character === '"') inString = true
    else if (character === '{' || character === '[') {
      if (++depth > MAX_DEPTH) throw broken(`is nested more than ${MAX_DEPTH} deep`)
      if (character === '[' && depth === 1) throw broken('must be a JSON object, as GET /export makes it')
      return character === '[' && depth === ITEM_DEPTH
    } else if (character === '}' || character === ']') return depth-- === ITEM_DEPTH && inList
    else if (character === ',') return depth === ITEM_DEPTH && inList
    return false
  }

  function cut(character: string | undefined): void {
    if (character === '[') {
      outline += `${piece}[`
      onList(parse(`${outline}]}`))
    } else {
      if (character === ',' || hasItems || piece.trim() !== '') onItem(parse(piece))
      if (character !== ',') outline += character
    }
    hasItems = character === ','
    inList = hasItems || character === '['
    piece = ''
  }

  return {
    write(text: string): void {
      let start = 0
      for (let at = 0; at < text.length; at++) {
        if (!isCut(text[at])) continue
        append(text.slice(start, at))
        cut(text[at])
        start = at + 1
      }
      append(text.slice(start))
    },
    /** Returns the whole outline. */
    end(): unknown {
      if (depth > 0) throw broken('is cut short or is not valid JSON')
      return parse(outline + piece)
    },
  }
}
