// Package replace proves a rule of github.com/google/renameio, with no change to that library.
package replace

import (
	_ "os"

	_ "github.com/google/renameio/v2"
)

/*igloo
// An option only sets fields of the configuration, which may hold an *os.Root.
extern type renameio.optionFunc(cfg *config)
	modifies cfg

prove func renameio.WriteFile(filename string, data []byte, perm os.FileMode, opts ...renameio.Option) error
	implements igloo.SyncBeforeRename()
*/
