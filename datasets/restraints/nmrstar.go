package restraints

import (
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// starTables has, for each of NMR-STAR's restraint loops, NEF's category and the tags that differ.
var starTables = map[string]struct {
	category string
	tags     map[string]string
}{
	"_gen_dist_constraint": {nefDistance, map[string]string{
		"lower_limit": "distance_lower_bound_val", "upper_limit": "distance_upper_bound_val", "target_value": "target_val distance_val", "target_value_uncertainty": "target_val_uncertainty",
	}},
	"_torsion_angle_constraint": {nefTorsion, map[string]string{
		"lower_limit": "angle_lower_bound_val", "upper_limit": "angle_upper_bound_val", "target_value": "angle_target_val", "target_value_uncertainty": "angle_target_val_err",
	}},
	"_rdc_constraint": {nefCoupling, map[string]string{
		"lower_limit": "rdc_lower_bound", "upper_limit": "rdc_upper_bound", "target_value": "target_value rdc_val", "distance_dependent": "rdc_distant_dependent",
	}},
	"_bond": {category: nefLink},
}

var (
	starTag = regexp.MustCompile(`(?mi)^\s*(loop_\s+)?_(Entity_comp_index|Entity_poly_seq|Chem_comp_assembly|\w+_constraint)\.`)
	// otherRestraints matches the loops of restraints of other kinds, and those of NMR-STAR before version 3.1.
	otherRestraints = regexp.MustCompile(`^_(\w+_constraint|dist_constraint_value)$`)
)

// A starKey is how NMR-STAR names a residue: by its chain's place in the assembly, and its own in the chain.
type starKey struct{ assembly, index string }

// A starResidue has the authors' names, which the coordinates have too.
type starResidue struct {
	starKey
	chain, code, name, linking, cis string
	line                            int
}

// readAssembly lists the residues. Newer files have them in one loop, and older ones for each kind of molecule.
func readAssembly(s *source) (residues []starResidue, err error) {
	var chains, listed []starResidue // a chain's name is its entity's id
	entities, authored := map[string][]starResidue{}, map[starKey]string{}
	err = eachRow(s, false, func(r *row) error {
		switch entity := cmp.Or(r.get("entity_id"), r.frame.get("id")); r.category {
		case "_chem_comp_assembly":
			listed = append(listed, starResidue{
				starKey{r.get("entity_assembly_id"), r.get("comp_index_id")}, r.get("auth_asym_id"), r.get("auth_seq_id", "comp_index_id"),
				r.get("comp_id", "auth_comp_id"), r.get("sequence_linking"), r.get("cis_residue"), s.line,
			})
		case "_entity_assembly":
			chains = append(chains, starResidue{starKey: starKey{assembly: r.get("id")}, chain: r.get("pdb_chain_id", "asym_id"), name: entity})
		case "_entity_comp_index", "_entity_poly_seq":
			if index := r.get("id", "num"); index == strconv.Itoa(len(entities[entity])+1) { // the second of these loops repeats the first
				entities[entity] = append(entities[entity], starResidue{starKey: starKey{index: index}, code: r.get("auth_seq_id"), name: r.get("comp_id", "mon_id"), line: s.line})
			}
		case "_gen_dist_constraint", "_torsion_angle_constraint":
			if number := r.get("pdb_residue_no_1"); number != "" {
				authored[starKey{r.get("entity_assembly_id_1"), r.get("comp_index_id_1")}] = number
			}
		}
		return nil
	})
	if chains == nil {
		chains = []starResidue{{starKey: starKey{assembly: "1"}, name: "1"}}
	}
	for k := 0; k < len(chains) && listed == nil && len(residues) <= mostResidues; k++ {
		residues = append(residues, numbered(entities[chains[k].name], chains[k], authored)...)
	}
	residues = append(residues, listed...)
	for k, r := range residues {
		if place, _ := strconv.Atoi(r.assembly); r.chain == "" && place >= 1 && place <= len(chainNames) {
			residues[k].chain = chainNames[place-1 : place]
		}
	}
	return residues, err
}

// numbered returns an entity's residues as a chain. Where the entity lacks the authors' numbers, the restraints may have
// them, and they count if they are one shift of the places.
func numbered(entity []starResidue, chain starResidue, authored map[starKey]string) (residues []starResidue) {
	shifts, shift := map[int]bool{}, 0
	for k, r := range entity {
		if number, err := strconv.Atoi(cmp.Or(r.code, authored[starKey{chain.assembly, r.index}])); err == nil {
			shift = number - k - 1
			shifts[shift] = true
		}
	}
	complete := !slices.ContainsFunc(entity, func(r starResidue) bool { return r.code == "" })
	if len(shifts) > 1 {
		shift = 0
	}
	for k, r := range entity {
		if r.assembly, r.chain, r.linking = chain.assembly, chain.chain, "middle"; !complete {
			r.code = strconv.Itoa(k + 1 + shift)
		}
		if k == 0 {
			r.linking = "start"
		}
		residues = append(residues, r)
	}
	return residues
}

func (s *sequencer) readSTAR() error {
	residues, err := readAssembly(s.source)
	before := ""
	for k := 0; k < len(residues) && err == nil; k++ {
		r := residues[k]
		s.line = r.line
		err = s.addLinked(r.chain, r.code, r.name, r.linking, r.cis, &before)
	}
	return err
}

func readSTAR(r *reader) error {
	residues, err := readAssembly(r.source)
	if err != nil {
		return err
	}
	named := map[starKey]starResidue{}
	for _, residue := range residues {
		named[residue.starKey] = residue
	}
	return readNEF(r, func(given *row) *row { return asNEF(given, named) })
}

// asNEF translates a restraint's row.
func asNEF(given *row, named map[starKey]starResidue) *row {
	table, known := starTables[given.category]
	r := &row{loop: given.loop, category: table.category, column: map[string]int{}, frame: given.frame}
	if !known {
		if otherRestraints.MatchString(given.category) {
			r.category = "_nef" + given.category + "_restraint"
		}
		return r
	}
	set := func(tag, value string) { r.column[tag], r.values = len(r.values), append(r.values, value) }
	for tag, own := range table.tags {
		set(tag, given.get(strings.Fields(own)...))
	}
	set("restraint_id", given.get("id"))
	set("weight", given.get("weight"))
	if set("restraint_combination_id", given.get("combination_id")); given.get("member_logic_code") == "AND" {
		set("restraint_combination_id", "1")
	}
	if r.get("distance_dependent") == "yes" {
		set("distance_dependent", "true")
	}
	for _, end := range []string{"_1", "_2", "_3", "_4"} {
		residue, known := named[starKey{given.get("entity_assembly_id" + end), given.get("comp_index_id"+end, "seq_id"+end)}]
		if !known {
			residue = starResidue{chain: given.get("pdb_strand_id"+end, "auth_asym_id"+end), code: given.get("pdb_residue_no"+end, "auth_seq_id"+end, "comp_index_id"+end, "seq_id"+end)}
		}
		atom := given.get("atom_id"+end, "auth_atom_id"+end)
		// The archive picks one of a pair that the authors left open, and only their own name still says so.
		for _, own := range []string{given.get("auth_atom_id" + end), given.get("auth_atom_name" + end)} {
			if floatingName.MatchString(own) {
				atom = own
			}
		}
		set("chain_code"+end, residue.chain)
		set("sequence_code"+end, residue.code)
		set("residue_name"+end, given.get("comp_id"+end, "auth_comp_id"+end))
		set("atom_name"+end, atom)
	}
	return r
}
