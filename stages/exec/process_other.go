//go:build !unix

package exec

import osexec "os/exec"

// runWithChildren can stop only the command itself here.
func runWithChildren(command *osexec.Cmd) error { return command.Run() }
