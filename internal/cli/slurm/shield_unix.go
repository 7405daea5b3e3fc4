//go:build unix

package slurm

import (
	"os/exec"
	"syscall"
)

// shieldFromInterrupt keeps Ctrl-C at the terminal from reaching cmd, so that its job can be learned of and cancelled.
func shieldFromInterrupt(cmd *exec.Cmd) { cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true} }
