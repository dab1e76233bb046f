import { z } from 'zod'
import { storableText, timeZoneName } from '../../platform/http/validate.ts'
import { ruleError, tidyRule } from './rule.ts'

export const MAX_RULE_LENGTH = 512

export const recurrenceSchema = z.strictObject({
  rule: storableText(MAX_RULE_LENGTH)
    .overwrite(tidyRule)
    .superRefine((rule, context) => {
      const message = ruleError(rule)
      if (message) context.addIssue({ code: 'custom', message })
    })
    .meta({ description: 'An RFC 5545 RRULE, from daily to yearly.', example: 'FREQ=WEEKLY;BYDAY=MO' }),
  timeZone: timeZoneName.default('UTC'),
  from: z.enum(['due', 'completion']).default('due'),
})
