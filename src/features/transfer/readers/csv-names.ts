// What a spreadsheet's columns are called.

/** English names, best first. Rows are known by what these give, so a name that is added belongs in the next table. */
export const BASIC_NAMES = {
  title: 'title task taskname tasktitle subject summary name todo item content tasks todos description',
  notes: 'notes note description details comments comment body content',
  due: 'due duedate deadline dueon dueat dueby datedue date',
  priority: 'priority prio importance',
  tags: 'tags tag labels label categories category',
  list: 'list listname project projectname folder',
  done: 'done completed complete isdone iscompleted status finished checked state',
  status: 'status state',
  progress: 'percentcomplete percentcompleted percentdone progress',
  completedAt: 'completedat completedon datecompleted completeddate completiondate',
  createdAt: 'createdat created createdon datecreated createddate',
  repeat: 'repeat recurrence rrule',
  repeatZone: 'repeatzone',
  repeatFrom: 'repeatfrom',
  id: 'id taskid',
  parent: 'parentid',
}

export type Column = keyof typeof BASIC_NAMES

export const COLUMNS = Object.keys(BASIC_NAMES) as Column[]

const STATUS = 'statut état estado stato zustand stan stav tila статус'

/** Other apps' names, and those of other languages. */
export const MORE_NAMES: Partial<Record<Column, string>> = {
  title: `cardname titre titel título titolo tytuł tittel otsikko název заголовок название
    tâche nomdelatâche intitulé aufgabe aufgabenname tarea nombredelatarea nombredetarea attività compito nomeattività
    tarefa nomedatarefa taak taaknaam zadanie nazwazadania uppgift opgave oppgave tehtävä úkol задача
    objet sujet betreff asunto oggetto assunto onderwerp temat ämne emne тема`,
  notes: `carddescription remarques remarque commentaires commentaire beschreibung notizen notiz bemerkung bemerkungen
    kommentar descripción notas nota comentarios descrizione descrição observações beschrijving omschrijving notities
    opmerkingen opis notatki uwagi beskrivning anteckningar beskrivelse noter notater kuvaus popis poznámky описание заметки`,
  due: `échéance datedéchéance datelimite fällig fälligam fälligkeit fälligkeitsdatum frist vencimiento fechadevencimiento
    fechalímite scadenza datadiscadenza prazo vencimento datadevencimento vervaldatum einddatum termin terminwykonania
    förfallodatum forfaldsdato forfallsdato määräpäivä eräpäivä срок`,
  priority:
    'priorité priorität prioridad priorità prioridade prioriteit priorytet prioritet prioriteetti приоритет',
  tags: `étiquettes catégorie schlagwörter kategorien kategorie etiquetas categorías categoría etichette categorieën
    tagi etykiety kategoria taggar etiketter kategorier kategori štítky теги метки`,
  list: `projects liste projet projets projekt projekte lista proyecto proyectos elenco progetto progetti projeto projetos
    lijst projecten prosjekt projekti seznam список проект`,
  done: `duecomplete terminé terminée fait erledigt abgeschlossen completado completada hecho completato completata fatto
    concluído concluída feito voltooid gedaan klaar zrobione ukończone wykonane klar færdig ferdig valmis hotovo выполнено`,
  status: STATUS,
  completedAt: 'terminéle erledigtam abgeschlossenam fechadefinalización completatoil concluídoem voltooidop',
  createdAt: `createdtime crééle datedecréation erstellt erstelltam fechadecreación creatoil datadicreazione criadoem
    datadecriação aangemaakt aangemaaktop utworzono skapad`,
  repeat: 'répétition wiederholung repetición ripetizione repetição herhaling powtarzanie',
  parent: `parenttask parentitem parent tâcheparente élémentparent übergeordneteaufgabe übergeordneteselement
    tareaprincipal attivitàprincipale tarefaprincipal bovenliggendetaak zadanienadrzędne`,
}

/** Names that may also mean something else, and so count only where no other does. */
export const VAGUE_NAMES: Partial<Record<Column, string>> = {
  title: `name todo item content tasks todos nom nombre nome naam nazwa namn navn nimi
    tâches aufgaben tareas tarefas taken zadania`,
  due: 'date datum fecha data dato дата',
  done: `status finished checked state ${STATUS}`,
}

/** In lower case, with only letters and digits, and without accents. */
export const plainOf = (text: string) =>
  text
    .slice(0, 100)
    .toLowerCase()
    .normalize('NFD')
    .replace(/[^\p{L}\p{N}]/gu, '')
    .replaceAll('ł', 'l')

export const plainWords = (words = '') => words.split(/\s+/).map(plainOf).filter(Boolean)
