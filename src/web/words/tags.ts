import { fold } from '../../common/fold.ts'
import { clip, MAX_TAG } from '../../common/limits.ts'

const PUNCTUATION = /[\s.,;:!?…。！？：、，；،]/

/** Drops what ends the sentence around a tag. "C#", "C++" and "tax (UK)" stay whole. */
export function withoutPunctuation(text: string): string {
  const closers = /[(["“]/.test(text) ? '' : ')]"”'
  let end = text.length
  while (end > 0 && (PUNCTUATION.test(text.charAt(end - 1)) || closers.includes(text.charAt(end - 1)))) end--
  return text.slice(0, end)
}

/** Every tag on these todos, the most used first. */
export function tagsOf(todos: Iterable<{ tags: string[] }>): string[] {
  const counts = new Map<string, number>()
  for (const { tags } of todos) for (const tag of tags) counts.set(tag, (counts.get(tag) ?? 0) + 1)
  return [...counts].sort((a, b) => b[1] - a[1]).map(([tag]) => tag)
}

/**
 * Splits text into tags at a comma or semicolon of any script, or at a # after a space. A tag that differs only in
 * case from one in `known` takes the first such spelling. Tags that are too long are returned separately.
 */
export function readTags(text: string, known: string[] = []) {
  const typed = text
    .split(/[,;、，；،\n]|\s(?=[#＃])/)
    .map((tag) => tag.trim().replace(/^[#＃]\s*/, ''))
    // A tag such as "?" is nothing but punctuation, and is meant.
    .map((tag) => withoutPunctuation(tag) || tag)
    .filter(Boolean)
  const spellings = new Map([...known, ...typed].reverse().map((tag) => [fold(tag), tag]))
  const all = typed.map((tag) => spellings.get(fold(tag)) ?? tag)
  const fits = (tag: string) => clip(tag, MAX_TAG) === tag
  return { tags: [...new Set(all.filter(fits))], tooLong: all.filter((tag) => !fits(tag)) }
}
