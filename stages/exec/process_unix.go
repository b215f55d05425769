//go:build unix

package exec

import (
	osexec "os/exec"
	"runtime"
	"syscall"
)

// runWithChildren runs a command in a process group, and leaves none of the group behind.
func runWithChildren(command *osexec.Cmd) error {
	runtime.LockOSThread() // the script's life is tied to this thread's
	defer runtime.UnlockOSThread()
	command.SysProcAttr = ownGroup()
	command.Cancel = func() error { return syscall.Kill(-command.Process.Pid, syscall.SIGKILL) }
	err := command.Run()
	if command.Process != nil {
		_ = command.Cancel() // as a rule the group is empty by now
	}
	return err
}
