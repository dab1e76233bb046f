import { clip, MAX_TAG } from '../../common/limits.ts'

/**
 * Splits text into tags at a comma or semicolon of any script, or at a # after a space. Tags that are too long are
 * returned separately.
 */
export function readTags(text: string) {
  const all = text
    .split(/[,;、，；،\n]|\s(?=[#＃])/)
    .map((tag) => tag.trim().replace(/^[#＃]\s*/, ''))
    .filter(Boolean)
  const fits = (tag: string) => clip(tag, MAX_TAG) === tag
  return { tags: [...new Set(all.filter(fits))], tooLong: all.filter((tag) => !fits(tag)) }
}
