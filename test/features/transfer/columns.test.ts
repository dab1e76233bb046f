import { expect, test } from 'vitest'
import { createTestClock } from '../../support/clock.ts'
import { sharedServer } from '../../support/server.ts'
import { importInto, NOW, shapeOf } from './samples.ts'

const server = await sharedServer({}, { clock: createTestClock(NOW) })
const choose = (columns) => `columns=${encodeURIComponent(JSON.stringify(columns))}`

async function read(file, query = '') {
  const user = await server.user()
  const { status, body } = await importInto(user, file, query)
  return { status, ...body, todos: await shapeOf(user) }
}

test.each([
  'Titre;Description;Échéance;Statut;Priorité\nA;b;1 mars 2027;Terminé;Haute',
  'Nom de la tâche;Remarques;Date limite;Fait;Priorité\nA;b;01.03.2027;oui;élevée',
  'Aufgabe;Beschreibung;Fällig am;Erledigt;Priorität\nA;b;1. März 2027;ja;hoch',
  'Tarea,Descripción,Fecha de vencimiento,Estado,Prioridad\nA,b,1 de marzo de 2027,Completada,Alta',
  'Attività;Descrizione;Scadenza;Stato;Priorità\nA;b;2027-03-01;Fatto;Alta',
  'Tarefa;Descrição;Prazo;Concluída;Prioridade\nA;b;2027-03-01;Sim;Alta',
  'Taak;Omschrijving;Vervaldatum;Status;Prioriteit\nA;b;1 maart 2027;Voltooid;Hoog',
  'Tytuł;Opis;Termin;Status;Priorytet\nA;b;1 marca 2027;Zrobione;Wysoki',
  'Uppgift;Beskrivning;Förfallodatum;Status;Prioritet\nA;b;2027-03-01;Klar;Hög',
  'Задача;Описание;Срок;Статус;Приоритет\nA;b;2027-03-01;Готово;Высокий',
  'Card Name,Card Description,Due Date,Due Complete,Priority\nA,b,2027-03-01,true,high',
])('%j is read by its names and words', async (file) => {
  expect((await read(file)).todos).toEqual([
    { title: 'A', notes: 'b', due: '2027-03-01', completed: true, priority: 'high' },
  ])
})

test.each(['Tâche;Statut;Échéance\nA;À faire;', 'Tâche\nA'])('%j is read in Windows-1252', async (file) => {
  expect(await read(Buffer.from(file, 'latin1'))).toMatchObject({
    columns: { title: 'Tâche' },
    todos: [{ title: 'A' }],
    warnings: [],
  })
})

test("a task's own column beats a name, which may be a person's", async () => {
  expect((await read('Name;Aufgabe\nuser1;A')).todos).toEqual([{ title: 'A', notes: 'Name: user1' }])
})

test.each(['Quoi;Description;Quand\nA;b;2027-03-01', 'Quoi;Détail;Quand\nA;b;2027-03-01'])(
  'the title of %j is not guessed, and columns settles it',
  async (file) => {
    const header = file.split('\n')[0].split(';')
    const refusal = await read(file)
    expect(refusal).toMatchObject({ status: 400, errors: [{ field: 'columns' }], todos: [] })
    expect(refusal.detail).toContain(JSON.stringify(header))
    const columns = { title: 'Quoi', notes: header[1], due: 'Quand' }
    expect(await read(file, choose(columns))).toMatchObject({
      columns,
      header,
      todos: [{ title: 'A', notes: 'b', due: '2027-03-01' }],
    })
  },
)

test.each([
  'Was;Art;Wann\nMilch;Einkauf;2027-01-01\nSteuer;Aufgabe;2027-01-02\nArzt;Termin;2027-01-03',
  'Was;Art;Wann\nMilch;Einkauf;\nSteuer;Aufgabe;morgen\nArzt;Termin;',
  'Was;Art;Wann\n\nSteuer;Aufgabe;2027-01-02\nArzt;Termin;2027-01-03',
  'Was;Art;Wie\nSteuer;Aufgabe;erledigt\nArzt;Termin;offen',
  'Quoi;Quand\nTâche;2027-01-01\nB;2027-01-02',
  'What;Kind;How\nMilk;Errand;Open\nTax;Task;Done\nDoctor;Visit;Open',
  'Kind;What;When\nTask;Tax;2027-01-02\nVisit;Doctor;2027-01-03',
  'Steuer;Aufgabe;2027-01-02\nArzt;Termin;2027-01-03',
])('no task of %j is taken for the header', async (file) => {
  const refusal = await read(file)
  expect(refusal).toMatchObject({ status: 400, errors: [{ field: 'columns' }], todos: [] })
  expect(refusal.detail).toContain(JSON.stringify(file.split('\n')[0].split(';')))
})

test.each([
  'Project,Home\nTask,Owner\nA,user1',
  'Exported,2027-01-01\nOwner,Task\nuser1,A',
  'Owner,user1\n\nWho,Task\nuser1,A',
  'Plan,for,spring\nTask,Notes,2027-01-01\nA,,x',
  'Task,2027-01-01\nA,x',
  'Projekt;Haus\nAufgabe;Fällig\nA;',
  'Meine Liste\nWer;Aufgabe\nuser1;A',
  'Description,Due,Owner\nA,2027-01-01,user1',
])('the header of %j is trusted', async (file) => {
  expect((await read(file)).todos).toMatchObject([{ title: 'A' }])
})

test.each([
  ['Description,Due\nA,', undefined, { title: 'A' }],
  ['Title,Data\nA,45000', undefined, { title: 'A', notes: 'Data: 45000' }],
  ['Titolo,Data\nA,2027-03-01', undefined, { title: 'A', due: '2027-03-01' }],
  ['Quoi\nA', { title: 'quoi' }, { title: 'A' }],
  ['#,✓,\n1,x,A', { title: 'Column 3', done: '✓' }, { title: 'A', completed: true, notes: '#: 1' }],
  ['Title,Date\nA,2027-03-01', { due: null }, { title: 'A', notes: 'Date: 2027-03-01' }],
  ['Title,Notes\nb,A', { title: 'Notes' }, { title: 'A', notes: 'Title: b' }],
  ['Type,Content\nx,A', { title: 'Content' }, { title: 'A', notes: 'Type: x' }],
])('%j is read with the columns %j', async (file, columns, todo) => {
  expect((await read(file, columns && choose(columns))).todos).toEqual([todo])
})

test.each([
  ['Title\nA', 'columns=title', 'JSON object'],
  ['Title\nA', choose({ titel: 'Title' }), 'titel'],
  ['Title\nA', choose({ due: 'Quand' }), 'Quand'],
  ['Title\nA', choose({ title: 'Title', notes: 'Title' }), 'twice'],
  ['- [ ] A', `format=markdown&${choose({ title: 'A' })}`, 'only for'],
])('%j with %s is refused', async (file, query, cause) => {
  expect(await read(file, query)).toMatchObject({ status: 422, detail: expect.stringContaining(cause) })
})

test("an answer's columns, sent back, add nothing", async () => {
  const [user, file] = [await server.user(), 'Title,Notizen,Status\nA,b,erledigt']
  const { columns } = (await importInto(user, file)).body
  expect(columns).toEqual({ title: 'Title', notes: 'Notizen', done: 'Status' })
  expect((await importInto(user, file, choose(columns))).body).toMatchObject({ imported: 0, skipped: 1 })
})

test("Asana's subtasks go under the nearest task of that name, in its first project", async () => {
  const { todos, warnings } = await read(`Task ID,Name,Projects,Parent task
11,Early,,Beds
12,Beds,Garden,
13,Check,,Beds
14,Soil,,Check
15,Shed,"Garden,House",
16,Check,,Shed
17,Roof,,Check
18,Stray,,Gone`)
  expect(todos).toEqual([
    { title: 'Early', list: 'Garden', parent: 'Beds' },
    { title: 'Beds', list: 'Garden' },
    { title: 'Check', list: 'Garden', parent: 'Beds' },
    { title: 'Soil', list: 'Garden', parent: 'Check' },
    { title: 'Shed', list: 'Garden', notes: 'Lists: Garden,House' },
    { title: 'Check', list: 'Garden', parent: 'Shed' },
    { title: 'Roof', list: 'Garden', parent: 'Check' },
    { title: 'Stray', notes: 'Parent: Gone' },
  ])
  expect(warnings[0]).toEqual({ row: 5, message: expect.stringContaining('the one in row 4') })
  expect(warnings).toContainEqual({ row: 8, message: expect.stringContaining('the one in row 7') })
})

test.each([
  (name) => `${name} (Projects%20a1/${encodeURIComponent(name)}%20b2.md)`,
  (name) => `${name} (https://www.notion.so/Page-${'a1'.repeat(16)}?pvs=21)`,
  (name) => `../Projects%20a1/${encodeURIComponent(name)}%20${'b2'.repeat(16)}.md`,
])("Notion's links give their names, in form %#", async (link) => {
  const { todos } = await read(`Task name,Due,Project,Parent-task
Dig,"March 1, 2027 9:00 AM (GMT+1)",${link('Garden')},"${link('Beds, north (old)')}"
"Beds, north (old)","March 1, 2027 → March 5, 2027","${link('Garden')}, ${link('House')}",`)
  expect(todos).toEqual([
    { title: 'Dig', due: '2027-03-01T08:00:00.000Z', list: 'Garden', parent: 'Beds, north (old)' },
    {
      title: 'Beds, north (old)',
      due: '2027-03-05',
      list: 'Garden',
      notes: 'Start: March 1, 2027\nLists: Garden, House',
    },
  ])
})
