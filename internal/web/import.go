package web

import (
	"cmp"
	"errors"
	"io"
	"net/http"
	"strings"
	"time"

	"github.com/pixelbridge/pixelbridge/internal/importer/qlcplus"
	"github.com/pixelbridge/pixelbridge/internal/importer/xlights"
)

const (
	uploadTimeout  = 5 * time.Minute // a large show over a weak wireless link
	maxOptionBytes = 4 << 10
)

var uploadLimits = map[string]int{
	"networks":   xlights.MaxFileSize,
	"rgbeffects": xlights.MaxFileSize,
	"workspace":  qlcplus.MaxFileSize,
	"controller": maxOptionBytes,
	"chip":       maxOptionBytes,
	"devices":    maxOptionBytes,
}

const uploadHelp = "send multipart/form-data with the files `networks` and `rgbeffects` (xLights) or `workspace` (QLC+)"

// An importReply has a configuration to review, unless a controller is still to be chosen.
type importReply struct {
	Controllers []xlights.Controller `json:"controllers"`
	Warnings    []string             `json:"warnings"`
	Draft       *draft               `json:"draft,omitempty"`
	ETag        string               `json:"etag,omitempty"` // of the configuration that the draft builds on
}

func (s *Server) postImport(w http.ResponseWriter, r *http.Request) error {
	if err := s.parsing.take(r.Context()); err != nil {
		return err
	}
	defer s.parsing.release()
	control, deadline := http.NewResponseController(w), time.Now().Add(uploadTimeout)
	if err := errors.Join(control.SetReadDeadline(deadline), control.SetWriteDeadline(deadline.Add(requestTimeout))); err != nil {
		return err
	}
	r.Body = http.MaxBytesReader(w, r.Body, 2*xlights.MaxFileSize+1<<20)
	form, err := readUpload(r)
	if err != nil {
		return err
	}
	controllers, imported, warnings, err := convert(form)
	if err != nil {
		return refuse(http.StatusBadRequest, "%v", err)
	}
	reply := importReply{Controllers: orEmpty(controllers), Warnings: orEmpty(warnings)}
	if imported != nil {
		running, etag := s.store.Text()
		text, err := adopt(running, imported)
		if err != nil {
			return err
		}
		if reply.Draft, err = newDraft(text); err != nil {
			return err
		}
		reply.ETag = etag
	}
	return writeJSON(w, reply)
}

// readUpload keeps the files in memory, as the disk may be read-only.
func readUpload(r *http.Request) (map[string][]byte, error) {
	parts, err := r.MultipartReader()
	if err != nil {
		return nil, refuse(http.StatusBadRequest, "%v; %s", err, uploadHelp)
	}
	form := map[string][]byte{}
	for {
		part, err := parts.NextPart()
		if err == io.EOF { // a wrapped EOF is an upload that was cut short
			return form, nil
		}
		if err != nil {
			return nil, refuse(http.StatusBadRequest, "the upload cannot be read (%v); %s", err, uploadHelp)
		}
		field := part.FormName()
		limit, known := uploadLimits[field]
		if !known || form[field] != nil {
			return nil, refuse(http.StatusBadRequest, "the field %.40q is unknown or comes twice; %s", field, uploadHelp)
		}
		if form[field], err = readLimited(part, cmp.Or(part.FileName(), field), limit); err != nil {
			return nil, err
		}
	}
}

func convert(form map[string][]byte) (controllers []xlights.Controller, yaml []byte, warnings []string, err error) {
	chip, devices := string(form["chip"]), strings.Split(string(form["devices"]), ",")
	if form["workspace"] != nil {
		yaml, warnings, err = qlcplus.Import(form["workspace"], qlcplus.Options{Chip: chip, Devices: devices})
		return nil, yaml, warnings, err
	}
	if form["networks"] == nil || form["rgbeffects"] == nil {
		return nil, nil, nil, errors.New("a file is missing; " + uploadHelp)
	}
	show, err := xlights.Parse(form["networks"], form["rgbeffects"])
	if err != nil {
		return nil, nil, nil, err
	}
	if controller := string(form["controller"]); controller != "" {
		yaml, warnings, err = show.Import(xlights.Options{Controller: controller, Chip: chip, Devices: devices})
		return nil, yaml, warnings, err
	}
	return show.Controllers(), nil, nil, nil
}
