import { Dialog } from './ui.tsx'

const KEYS = {
  N: 'Add a todo',
  '/': 'Search',
  '↑ ↓': 'Go from row to row',
  Enter: 'Open it',
  C: 'Complete or reopen it',
  X: 'Select it',
  Delete: 'Delete it',
  'Alt ↑ ↓': 'Move it up or down',
  '] [': 'Make it a subtask of the one above, or take it out',
  'Ctrl Z': 'Undo',
  Esc: 'Leave a field, keeping its text; close a todo',
  '?': 'Show these keys',
}

export function Help({ onClose }: { onClose(): void }) {
  return (
    <Dialog title="Keys" onClose={onClose}>
      <dl class="keys">
        {Object.entries(KEYS).map(([keys, meaning]) => (
          <div key={keys}>
            <dt>
              {keys.split(' ').map((key) => (
                <kbd key={key}>{key}</kbd>
              ))}
            </dt>
            <dd>{meaning}</dd>
          </div>
        ))}
      </dl>
      <p class="hint">
        A new todo can say more: <code>Call the bank tomorrow 5pm #money !high @Inbox</code> or{' '}
        <code>Rent every month on the 1st</code>.
      </p>
    </Dialog>
  )
}
