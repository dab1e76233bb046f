// Puts cells that are in another language, or in an app's own notation, into the plain English that the reader takes.

import { type Column, plainOf, plainWords } from './csv-names.ts'
import { readDate } from './dates.ts'
import { fromOneWord, joinTags } from './escapes.ts'

const MAX_DATE = 130
const MAX_LINKED = 16_384
const LANGUAGES = ['fr', 'de', 'es', 'it', 'pt', 'nl', 'pl', 'sv', 'da', 'nb']

const meanings = (table: Record<string, string>) =>
  new Map(Object.entries(table).flatMap(([word, all]) => plainWords(all).map((one) => [one, word] as const)))

const STATES = meanings({
  done: `oui terminé terminée fait faite achevé ja erledigt fertig abgeschlossen sí hecho hecha completado completada
    terminado terminada finalizado finalizada vero fatto completato completata sim verdadeiro feito concluído concluída
    waar voltooid gedaan klaar afgerond tak prawda zrobione ukończone wykonane zakończone klar klart færdig udført ferdig
    fullført kyllä valmis ano hotovo да готово выполнено`,
  open: `non àfaire noncommencé noncommencée pascommencé ouvert nein offen nichtbegonnen pendiente porhacer sinempezar
    dafare noniniziata aperto não pendente afazer nee onwaar tedoen nietgestart nie fałsz dozrobienia nej nei ei ne нет`,
})
const PRIORITIES = meanings({
  high: 'haute haut élevée élevé urgente hoch dringend alta alto hoog wysoki hög høj høy korkea vysoká высокий',
  medium:
    'moyenne moyen normale mittel media medio gemiddeld normaal średni normalny medel middel střední средний',
  low: 'basse bas faible niedrig baja bajo bassa basso baixa laag niski låg lav matala nízká низкий',
})

/** As they stand in a date, where Polish declines them. */
const MONTHS = new Map(
  LANGUAGES.flatMap((language) => {
    const format = new Intl.DateTimeFormat(language, { day: 'numeric', month: 'long', timeZone: 'UTC' })
    return Array.from({ length: 12 }, (_, month) => {
      const part = format.formatToParts(Date.UTC(2000, month)).find(({ type }) => type === 'month')
      return [plainOf(part?.value ?? ''), month + 1] as const
    })
  }),
)

/** Notion writes a link to a page as its name, followed by its exported file or its address. */
const LINK =
  / \((?:(?=\S*%[\dA-F]{2})\S+\.(?:md|html|csv)|https:\/\/(?:\w+\.)?notion\.(?:so|com)\/\S+)\)(?:, |$)/
/** Its older exports have only the file, which is named by the page and its id. */
const PAGE_FILE = /^(?:[^\s/]*\/)*([^\s/]+)%20[\da-f]{32}\.md$/

/** The names of the pages that a cell links to, if that is all it holds. */
export function linkedNames(text: string): string[] | undefined {
  if (text.length > MAX_LINKED || !/(\)|\.md)$/.test(text)) return undefined
  const names = text.split(LINK)
  if (names.length > 1 && names.pop() === '') return names
  const files = text.split(', ').map((path) => fromOneWord(PAGE_FILE.exec(path)?.[1] ?? ''))
  return files.includes('') ? undefined : files
}

/** Notion writes a span of days as "start → end". */
export const spanOf = (text: string) =>
  text.length <= MAX_DATE ? /^(.+) → (.+)$/.exec(text)?.slice(1) : undefined

function plainDate(given: string): string {
  if (!given || given.length > MAX_DATE) return given
  const text = (spanOf(given)?.[1] ?? given)
    .replace(
      / \((?:GMT|UTC)(?:([+-])(\d\d?)(:\d\d)?)?\)$/,
      (_, sign = '+', hours = '0', minutes = '') => ` ${sign}${hours.padStart(2, '0')}${minutes}`,
    )
    .replace(/^(\d\d?)(?:\.|er)? (?:de )?(\p{L}+) (?:de )?(\d{4})/u, (whole, day, name, year) => {
      const month = MONTHS.get(plainOf(name))
      return month ? `${year}-${month}-${day}` : whole
    })
  return readDate(text, 'dmy') || readDate(text, 'mdy') ? text : given
}

/** The cell in plain English, or else as it is. */
export function plainCell(column: Column, text: string): string {
  if (!text) return text
  switch (column) {
    case 'done':
    case 'status':
      return STATES.get(plainOf(text)) ?? plainDate(text)
    case 'priority':
      return PRIORITIES.get(plainOf(text)) ?? text
    case 'due':
    case 'completedAt':
    case 'createdAt':
      return plainDate(text)
    case 'tags': {
      const names = linkedNames(text)
      return names ? joinTags(names) : text
    }
    default:
      return text
  }
}

/** The first of the lists that a cell names, and all of them if there are more. Asana parts them with bare commas. */
export function listsIn(text: string, isPlural: boolean): { first: string; all?: string } {
  const names = linkedNames(text)
  const [first = '', second] = names ?? (isPlural ? text.split(/,(?! )/, 2) : [text])
  return { first, all: second && (names?.join(', ') ?? text) }
}
