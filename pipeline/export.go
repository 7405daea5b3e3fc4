package pipeline

import (
	"context"
	"fmt"
	"io"
	"net/url"
	"path/filepath"

	"passiveimpact/event"
	"passiveimpact/internal/store/atomicfile"
)

// Export writes each selected day of some requests into a folder, as an Arrow stream named SYMBOL_DATE.arrows.
// It returns their paths.
func Export(ctx context.Context, requests []Request, dir string) (written []string, err error) {
	err = eachSelected(ctx, requests, func(r *Run, d *day) error {
		name := url.PathEscape(d.Symbol) + "_" + d.Date.String() + ".arrows"
		written = append(written, filepath.Join(dir, name))
		return atomicfile.Write(filepath.Join(dir, name), func(w io.Writer) error { return r.export(ctx, d, w) })
	})
	return written, err
}

// ExportDay writes the one day that some requests select.
func ExportDay(ctx context.Context, requests []Request, w io.Writer) error {
	var writes []func() error
	err := eachSelected(ctx, requests, func(r *Run, d *day) error {
		writes = append(writes, func() error { return r.export(ctx, d, w) })
		return nil
	})
	if err != nil {
		return err
	}
	if len(writes) != 1 {
		return fmt.Errorf("a stream holds one symbol-day, and %d are selected: narrow --symbol and --days, or name a folder",
			len(writes))
	}
	return writes[0]()
}

func eachSelected(ctx context.Context, requests []Request, visit func(*Run, *day) error) error {
	for _, request := range requests {
		request.ListOnly = true
		run, err := Open(ctx, request)
		if err != nil {
			return err
		}
		defer run.Close()
		for _, d := range run.days {
			err = visit(run, d)
			if err != nil {
				return err
			}
		}
	}
	return nil
}

// export reads a day twice, since a vendor may find its tick late, and a stream's header cannot be taken back.
func (r *Run) export(ctx context.Context, d *day, w io.Writer) error {
	settings := r.Settings(d.Symbol).Reading()
	read := func(open func(event.Header) (event.Sink, error)) error {
		return r.catalog.Read(ctx, []int{d.index}, event.Job{
			Workers: r.request.Workers, Settings: func(string) event.Settings { return settings }, Open: open,
			Done: func(_ int, _ event.Sink, fault error) error { return fault },
		})
	}
	var final event.Header
	err := read(func(header event.Header) (event.Sink, error) {
		final = header
		return event.NewChecker(header), nil
	})
	if err != nil {
		return err
	}
	return read(func(header event.Header) (event.Sink, error) {
		if header != final {
			return event.NewChecker(header), nil
		}
		return event.NewIPCWriter(w, header)
	})
}
