import { z } from 'zod'
import { storableText } from '../../platform/http/validate.ts'
import { dayOrInstant } from './due.ts'

const notBlank = (text: string) => text.trim() !== ''

export const priority = z.enum(['none', 'low', 'medium', 'high'])
export const role = z.enum(['viewer', 'editor'])
export const tag = storableText(60).refine(notBlank, 'must not be blank').meta({ maxLength: 60 })

export const todoFields = z.object({
  title: storableText(1024)
    .refine(notBlank, 'must not be blank')
    .meta({ maxLength: 1024, example: 'Renew passport' }),
  notes: storableText(16_384),
  completed: z.boolean(),
  due: dayOrInstant.nullable(),
  priority,
  tags: z.array(tag).max(100),
  order: z.number(),
})

/** What a user decides about a todo. */
export type TodoFields = z.infer<typeof todoFields>

export const DEFAULTS: Omit<TodoFields, 'title'> = {
  notes: '',
  completed: false,
  due: null,
  priority: 'none',
  tags: [],
  order: 0,
}

export const todoSchema = z
  .object({
    id: z.uuid(),
    url: z.url(),
    owner: z.string(),
    ...todoFields.shape,
    completedAt: z.iso.datetime().nullable(),
    version: z.int(),
    createdAt: z.iso.datetime(),
    updatedAt: z.iso.datetime(),
    deletedAt: z.iso.datetime().optional().meta({ description: 'Only in the trash.' }),
  })
  .meta({ id: 'Todo' })

export type Todo = z.infer<typeof todoSchema>

// Accepted and ignored, so that a client can send back what it got.
const ignored = z.unknown().optional().meta({ readOnly: true, description: 'Ignored.' })
const readOnlyFields = Object.fromEntries(
  Object.keys(todoSchema.shape)
    .filter((name) => !(name in todoFields.shape))
    .map((name) => [name, ignored]),
)

export type TodoPatch = Partial<TodoFields>
export type TodoInput = TodoPatch & Pick<TodoFields, 'title'>

export const todoPatch: z.ZodType<TodoPatch> = z
  .strictObject({ ...todoFields.partial().shape, ...readOnlyFields })
  .meta({ id: 'TodoPatch' })

export const todoInput: z.ZodType<TodoInput> = z
  .strictObject({ ...todoFields.partial().shape, title: todoFields.shape.title, ...readOnlyFields })
  .meta({ id: 'TodoInput' })
