// The dialogs of a list and of a todo. None is needed at first, so each is loaded when it opens.

import { onDemand } from './on-demand.tsx'

export const Reschedule = onDemand(() => import('./reschedule.tsx').then((module) => module.Reschedule))
export const Sharing = onDemand(() => import('./sharing.tsx').then((module) => module.Sharing))
