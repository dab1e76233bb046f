import { useState } from 'preact/hooks'
import { call, type List, listPath, type Role, type Todo, todoPath, userPath } from '../data/api.ts'
import { describeDue } from '../data/due.ts'
import { usePage } from './context.ts'
import { entriesOf, Select } from './fields.tsx'
import { type Invitation, useAccess } from './sharing-access.ts'
import { ConfirmButton, Copyable, Dialog, ErrorMessage, IconButton, useRequest } from './ui.tsx'

const ROLES: Record<Role, string> = { editor: 'Can edit', viewer: 'Can view' }

/** Shows who has access to a list or a todo. Its owner can invite and remove people, and anyone else can leave. */
export function Sharing({ target, onClose }: { target: List | Todo; onClose(): void }) {
  const { store, people, now, go } = usePage()
  const [newInvitation, setNewInvitation] = useState<Invitation>()
  const [role, setRole] = useState<Role>('editor')
  const { isBusy, failure, run } = useRequest()
  const [isList, isOwner, account] = ['name' in target, target.owner === store.userId, userPath(store.userId)]
  const path = isList ? listPath(target) : todoPath(target)
  const membersPath = `${path}/${isList ? 'members' : 'shares'}`

  const { members, invitations, loadFailure, load } = useAccess(target, membersPath)
  const blockPath = (id: string) => `${account}/blocked/${encodeURIComponent(id)}`

  const act = (...request: Parameters<typeof call>) => run(() => call(...request).then(load))
  const change = (id: string, role?: Role) =>
    act(role ? 'PUT' : 'DELETE', `${membersPath}/${encodeURIComponent(id)}`, role && { role })
  const invite = () =>
    run(() => call<Invitation>('POST', `${path}/invitations`, { role }).then(setNewInvitation).then(load))
  const leave = (...request: Parameters<typeof call>) =>
    run(async () => {
      await call(...request)
      go({ kind: 'inbox', of: '' })
      await store.pull()
    })

  return (
    <Dialog title={`Share “${'name' in target ? target.name : target.title}”`} onClose={onClose}>
      {isOwner && (
        <div class="row">
          <Select<Role> label="Role" isHidden value={role} options={entriesOf(ROLES)} onChange={setRole} />
          <button type="button" class="primary" disabled={isBusy} onClick={invite}>
            Make an invitation link
          </button>
        </div>
      )}
      {newInvitation?.url && invitations.some(({ id }) => id === newInvitation.id) && (
        <>
          <Copyable label="Link" text={newInvitation.url} />
          <p class="hint">Send it to one person. It works once, for 7 days, and is not shown again.</p>
        </>
      )}
      <ErrorMessage text={failure ?? loadFailure} />
      <ul class="people" aria-live="polite">
        {members.map(({ userId, name: given, role }) => {
          const name = userId === store.userId ? 'You' : given || people.nameOf(userId)
          return (
            <li key={userId}>
              <bdi>{name}</bdi>
              {isOwner && role !== 'owner' ? (
                <>
                  <Select
                    label={`Role of ${name}`}
                    isHidden
                    value={role}
                    options={entriesOf(ROLES)}
                    onChange={(next) => change(userId, next)}
                  />
                  <IconButton
                    icon="close"
                    label={`Stop sharing with ${name}`}
                    onClick={() => change(userId)}
                  />
                  <ConfirmButton
                    label={`Block ${name}…`}
                    confirmLabel="Yes, end all sharing"
                    onConfirm={() => act('PUT', blockPath(userId))}
                  />
                </>
              ) : (
                <span class="hint">{role === 'owner' ? 'Owner' : ROLES[role]}</span>
              )}
            </li>
          )
        })}
        {invitations.map(({ id, role, expiresAt }) => (
          <li key={id}>
            <bdi class="hint">
              An open invitation ({ROLES[role].toLowerCase()}), until {describeDue(expiresAt, now)}
            </bdi>
            <IconButton
              icon="close"
              label="Withdraw the invitation"
              onClick={() => act('DELETE', `${account}/invitations/${id}`)}
            />
          </li>
        ))}
      </ul>
      {!isOwner && (
        <section class="actions apart">
          <ConfirmButton
            label="Leave…"
            confirmLabel="Yes, leave"
            onConfirm={() => leave('DELETE', `${membersPath}/me`)}
          />
          <ConfirmButton
            label={`Block ${people.nameOf(target.owner)}…`}
            confirmLabel="Yes, end all sharing"
            onConfirm={() => leave('PUT', blockPath(target.owner))}
          />
        </section>
      )}
    </Dialog>
  )
}
