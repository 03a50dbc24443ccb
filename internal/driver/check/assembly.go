package check

import "github.com/iglooverify/iglooverify/internal/gocode/assembly"

// computingAssembly returns the package's assembly functions that only compute. With cgo, assembly is the C compiler's.
func (u Unit) computingAssembly() map[string]assembly.Func {
	if u.Std || len(u.Assembly) == 0 || usesCgo(u) {
		return nil
	}
	files := map[string]string{}
	for _, name := range u.Assembly {
		text, err := u.ReadFile(name)
		if err != nil {
			return nil
		}
		files[name] = string(text)
	}
	return assembly.Computing(u.Arch, files)
}
