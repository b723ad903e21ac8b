package geo

import (
	"cmp"
	"encoding/xml"
	"errors"
	"io"
	"regexp"
	"strconv"
	"strings"

	"github.com/bnsolve/bnsolve/problem"
	"github.com/bnsolve/bnsolve/problem/format/internal/sheet"
	"github.com/bnsolve/bnsolve/problem/format/internal/source"
)

var gpxRoot = regexp.MustCompile(`^\s*(?s:<\?.*?\?>\s*|<!.*?>\s*)*<(\w+:)?gpx[\s>]`)

// IsGPX reports whether the source is.
func IsGPX(src *source.Source) bool { return gpxRoot.MatchString(src.Head()) }

// ReadGPX takes the waypoints, or without any the points of the routes. A track is a record of a journey, and no list of stops.
func ReadGPX(src *source.Source) (*problem.Problem, error) {
	decoder := xml.NewDecoder(strings.NewReader(src.Text))
	decoder.CharsetReader = func(_ string, text io.Reader) (io.Reader, error) { return text, nil } // it is decoded already
	found := map[string][]sheet.Row{}
	for {
		token, err := decoder.Token()
		line, _ := decoder.InputPos()
		if errors.Is(err, io.EOF) {
			break
		}
		var point struct {
			Lat  string `xml:"lat,attr"`
			Lon  string `xml:"lon,attr"`
			Name string `xml:"name"`
		}
		if start, isStart := token.(xml.StartElement); isStart && (start.Name.Local == "wpt" || start.Name.Local == "rtept") {
			err = decoder.DecodeElement(&point, &start)
			kind := start.Name.Local
			name := cmp.Or(source.CleanCell(point.Name), strconv.Itoa(len(found[kind])))
			found[kind] = append(found[kind], sheet.NewRow(line, name, point.Lat, point.Lon))
		}
		if err != nil {
			return nil, src.Fail(line, "not valid GPX: %v", err)
		}
	}
	rows := found["wpt"]
	switch {
	case rows == nil && found["rtept"] == nil:
		return nil, src.Fail(0, "the GPX file has no waypoints and no route. The points of a track are no stops")
	case rows == nil:
		rows = found["rtept"]
	case found["rtept"] != nil:
		src.Warn(0, "took the waypoints, and passed over the %d points of routes", len(found["rtept"]))
	}
	return sheet.ReadListed(src, append([]sheet.Row{sheet.NewRow(0, "task", "lat", "lon")}, rows...))
}
