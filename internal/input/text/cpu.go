package text

import "golang.org/x/sys/cpu"

// HasAVX2 reports whether the processor has the vector and bit instructions that the readers' assembly uses.
func HasAVX2() bool {
	return cpu.X86.HasAVX2 && cpu.X86.HasBMI1 && cpu.X86.HasBMI2 && cpu.X86.HasPOPCNT
}
