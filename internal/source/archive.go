package source

import (
	"errors"
	"io"
)

type member struct {
	name     string
	index    int
	checksum uint32
}

type archiveKind struct{}

func archiveOfName(string) *archiveKind { return nil }

func (s *search) addArchive(File, *archiveKind) error { return errors.ErrUnsupported }

func (f File) openMember() (io.ReadCloser, error) { return nil, errors.ErrUnsupported }

type chain struct {
	group int
	bytes int64
}

func chainsOf(groups [][]File) []chain {
	chains := make([]chain, len(groups))
	for i, group := range groups {
		chains[i].group = i
		for _, f := range group {
			chains[i].bytes += f.Bytes
		}
	}
	return chains
}

func (j job) runChain(c chain) error { return j.visitGroup(c.group, File.openRaw) }
