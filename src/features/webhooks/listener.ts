import type { WriteListener } from '../todos/writer.ts'
import { queueEvent } from './events.ts'
import { followTodos } from './reminders.ts'

/** Events and reminders commit with the write that causes them. */
export const webhookListener: WriteListener = { onEvent: queueEvent, onChanged: followTodos }
