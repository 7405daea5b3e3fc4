//go:build !unix

package slurm

import "os/exec"

func shieldFromInterrupt(*exec.Cmd) {}
