package listtest

import (
	"bytes"
	"cmp"
	"io"
	"net/http"
	"strconv"
)

// delivery says what becomes of resp on the wire: whether its headers are sent,
// how much of its body, and whether the line then hangs before it breaks.
func (resp *response) delivery() (headers bool, body []byte, hangs, breaks bool) {
	hangs = resp.fault == Stall || resp.fault == StallBody
	switch resp.fault { //nolint:exhaustive // The others arrive whole.
	case DropConnection, Stall:
		return false, nil, hangs, true
	case CutBody, StallBody:
		return true, resp.body[:len(resp.body)/2], hangs, true
	}
	return true, resp.body, false, false
}

func (s *Server) serveHTTP(w http.ResponseWriter, r *http.Request) {
	resp := s.respond(r)
	headers, body, hangs, breaks := resp.delivery()
	if headers {
		for name, values := range resp.header {
			w.Header()[name] = values
		}
		w.Header().Set("Content-Length", strconv.Itoa(len(resp.body)))
		w.WriteHeader(resp.status)
		_, _ = w.Write(body) //nolint:gosec // It is no web page, and the client may have gone.
		_ = http.NewResponseController(w).Flush()
	}
	if hangs {
		s.wait(r.Context(), nil)
	}
	if breaks {
		panic(http.ErrAbortHandler)
	}
}

// memoryTransport delivers replies without a socket.
type memoryTransport struct{ server *Server }

func (t memoryTransport) RoundTrip(r *http.Request) (*http.Response, error) {
	ctx := r.Context()
	r = r.Clone(ctx)
	r.Host = cmp.Or(r.Host, r.URL.Host)
	resp := t.server.respond(r)
	headers, body, hangs, breaks := resp.delivery()
	end := func() error {
		if hangs {
			t.server.wait(ctx, nil)
		}
		if breaks {
			return cmp.Or(ctx.Err(), io.ErrUnexpectedEOF)
		}
		return cmp.Or(ctx.Err(), io.EOF)
	}
	if !headers || ctx.Err() != nil {
		return nil, end()
	}
	return &http.Response{
		StatusCode:    resp.status,
		Header:        resp.header,
		Body:          io.NopCloser(io.MultiReader(bytes.NewReader(body), endReader(end))),
		ContentLength: int64(len(resp.body)),
		Request:       r,
	}, nil
}

// An endReader has no data, only the error that ends a body.
type endReader func() error

func (end endReader) Read([]byte) (int, error) { return 0, end() }
