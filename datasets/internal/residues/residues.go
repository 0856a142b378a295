package residues

// Parent returns the standard amino acid that a modified one comes from, or "". The names are the wwPDB's.
func Parent(name string) string { return parents[name] }

var parents = map[string]string{
	"MSE": "MET", "FME": "MET", "SME": "MET", "SEP": "SER", "TPO": "THR", "PTR": "TYR", "TYS": "TYR", "HYP": "PRO",
	"MLY": "LYS", "MLZ": "LYS", "M3L": "LYS", "ALY": "LYS", "KCX": "LYS", "LLP": "LYS",
	"CSO": "CYS", "CSD": "CYS", "OCS": "CYS", "CME": "CYS", "SEC": "CYS", "CGU": "GLU", "HIC": "HIS",
}
