import type { WriteListener } from '../todos/store/writer.ts'
import { queueEvent } from './events.ts'
import { updateReminders } from './reminders.ts'

/** Events and reminders commit with the write that causes them. */
export const webhookListener: WriteListener = { onEvent: queueEvent, onChanged: updateReminders }
