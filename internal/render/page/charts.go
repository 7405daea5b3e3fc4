package page

import (
	"context"
	"io"
	"path/filepath"
	"sync/atomic"

	"passiveimpact/internal/render/chart"
	"passiveimpact/internal/store/atomicfile"
)

// SaveCharts writes each figure of sections that has data into dir, in every format, and returns the number of files.
func SaveCharts(ctx context.Context, dir string, sections []Section, formats []chart.Format) (int, error) {
	var files atomic.Int64
	err := forEach(ctx, len(sections), func(i int) error {
		s := &sections[i]
		for _, block := range s.Blocks() {
			if block.Figure == nil || !block.Figure.HasData() {
				continue
			}
			if err := s.save(dir, block.Figure, formats); err != nil {
				return err
			}
			files.Add(int64(len(formats)))
		}
		return nil
	})
	return int(files.Load()), err
}

func (s *Section) save(dir string, f *chart.Figure, formats []chart.Format) error {
	name, heading := f.Name, f.Title
	if s.ID != "" {
		name = s.ID + "-" + name
	}
	if s.Credit != "" {
		heading += " · " + s.Credit
	}
	for _, format := range formats {
		path := filepath.Join(dir, name+"."+string(format))
		if err := atomicfile.Write(path, func(w io.Writer) error { return f.Write(w, format, heading) }); err != nil {
			return err
		}
	}
	return nil
}
