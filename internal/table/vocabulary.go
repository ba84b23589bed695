package table

import (
	"regexp"
	"slices"
	"strings"
)

// The words that headers use, in English, German, French, Spanish, Portuguese,
// Italian, Dutch and a few more. They only support what a table's structure shows.
var (
	// keyWords end the name of a column of names, as in "student id".
	keyWords = wordSet("id name key code index idx no nr num number nummer numéro número nom nombre nome naam namn")
	// nouns are what points are.
	nouns = wordSet(`left right from to source src target dst dest destination origin row column worker task job agent student
		project paper reviewer employee person people user item customer depot site shard node machine shift driver rider team city
		bidder submission teacher course supplier store warehouse plant mentor mentee candidate tenant server
		von nach mitarbeiter aufgabe schüler projekt kunde de vers à employé tâche étudiant élève projet origen destino
		trabajador tarea estudiante alumno proyecto aluno tarefa studente compito van naar taak`)
	costWords = wordSet(`cost score price distance km miles weight affinity bid rank rating preference hours minutes duration
		kosten preis stunden minuten dauer entfernung coût prix heures durée costo coste precio horas minutos custo costi prijs`)
	// traitWords name numbers that describe a point, and are no bound.
	traitWords = wordSet("age year floor level grade priority size zone group tier class temp temperature speed alter jahr âge année edad año")
	// remarkWords name columns that are there for people to read.
	remarkWords = wordSet(`note comment remark reason description feedback anything notiz kommentar bemerkung anmerkung
		remarque commentaire nota comentario observaciones opmerking`)
	// summaryWords name what a spreadsheet or a pivot table adds in a margin.
	summaryWords = wordSet(`total subtotal sum all average avg mean median overall std stdev best ø summe gesamt gesamtergebnis ergebnis insgesamt
		mittelwert durchschnitt somme moyenne suma promedio media média soma totale somma totaal gemiddelde summa totalt razem
		итого всего 合計 総計 合计 总计`)
	capacityWords = wordSet(`capacity capacities cap max maximum limit seats slots places spots quota supply stock available angebot offre oferta kapazität plätze platz
		obergrenze maximal capacité capacidad plazas cupo máximo límite capacidade vagas capacità posti massimo capaciteit plaatsen`)
	demandWords   = wordSet("demand min minimum required need needed headcount bedarf mindestens demande besoin demanda mínimo minimo domanda vraag")
	quantityWords = wordSet("quantity qty units amount volume count menge anzahl quantité cantidad quantidade quantità aantal")
	secondWords   = wordSet("second nd zweitwunsch deuxième segunda seconda tweede")
	choiceWords   = wordSet(`choice pref preference rank pick option wish first second third fourth fifth favourite favorite preferred
		backup alternate alternative ersatz wahl wunsch erstwunsch
		zweitwunsch drittwunsch priorität choix vœu voeu opción preferencia elección escolha opção scelta keuze voorkeur`)
)

type vocabulary map[string]bool

func wordSet(text string) vocabulary {
	set := vocabulary{}
	for word := range strings.FieldsSeq(text) {
		set[word] = true
	}
	return set
}

func (v vocabulary) has(word string) bool { return v[word] || v[strings.TrimSuffix(word, "s")] }

// in reports whether a cell has one of the words.
func (v vocabulary) in(cell string) bool { return slices.ContainsFunc(wordsOf(cell), v.has) }

// starts reports whether a cell starts with one.
func (v vocabulary) starts(cell string) bool {
	found := wordsOf(cell)
	return len(found) > 0 && v.has(found[0])
}

var wordPattern = regexp.MustCompile(`\p{Lu}+\p{Ll}*|[\p{Ll}\p{Lo}]+`)

// wordsOf cuts "maxPapers" and "Max. papers" alike, into lower case.
func wordsOf(cell string) []string {
	const longestHeading = 200
	found := wordPattern.FindAllString(cell[:min(len(cell), longestHeading)], -1)
	for i, word := range found {
		found[i] = strings.ToLower(word)
	}
	return found
}

// isHeading reports whether a cell says what a column's names are, as "Student ID"
// does and "Student A" does not.
func isHeading(cell string) bool {
	found := wordsOf(cell)
	return len(found) > 0 && !hasDigit(cell) && (keyWords.has(found[len(found)-1]) || all(found, nouns.has))
}
