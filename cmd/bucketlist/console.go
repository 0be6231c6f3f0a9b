package main

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"sync"
	"sync/atomic"
	"syscall"
	"time"

	"golang.org/x/term"
)

// tick is how often output is flushed and progress is redrawn.
const tick = 200 * time.Millisecond

var errClosedPipe = errors.New("the reader has gone")

// A console buffers output, flushes it while the listing waits, and shows
// progress on standard error if that is a terminal.
type console struct {
	entries atomic.Int64

	mu           sync.Mutex
	out          *bufio.Writer
	sharesScreen bool // output goes to a terminal too
	drawn        bool // the progress line is on the screen

	done   chan struct{}
	ticker sync.WaitGroup
}

func newConsole(out io.Writer, progress bool) *console {
	c := &console{out: bufio.NewWriterSize(out, 64<<10), done: make(chan struct{})}
	if f, ok := out.(*os.File); ok {
		c.sharesScreen = isTerminal(f)
	}
	progress = progress && isTerminal(os.Stderr) && os.Getenv("TERM") != "dumb"
	c.ticker.Go(func() { c.keepFresh(progress) })
	return c
}

func isTerminal(f *os.File) bool { return term.IsTerminal(int(f.Fd())) }

func (c *console) keepFresh(progress bool) {
	var start time.Time
	var before int64 // a resumed listing does not begin at 0
	for ticks := time.Tick(tick); ; {
		select {
		case <-c.done:
			return
		case <-ticks:
		}
		_ = c.flush() // the error sticks, and the next write reports it
		n := c.entries.Load()
		switch {
		case start.IsZero():
			start, before = time.Now(), n
		case progress:
			c.draw(fmt.Sprintf("%d entries, %.0f/s", n, float64(n-before)/time.Since(start).Seconds()))
		}
	}
}

func (c *console) draw(status string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if !c.sharesScreen || c.out.Buffered() == 0 { // otherwise the cursor may be inside a line
		fmt.Fprint(os.Stderr, "\r", status, "\x1b[K")
		c.drawn = true
	}
}

func (c *console) erase() {
	if c.drawn {
		fmt.Fprint(os.Stderr, "\r\x1b[K")
		c.drawn = false
	}
}

func (c *console) write(line []byte) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.sharesScreen {
		c.erase()
	}
	_, err := c.out.Write(line)
	return writeError(err)
}

func (c *console) flush() error {
	c.mu.Lock()
	defer c.mu.Unlock()
	return writeError(c.out.Flush())
}

// close finishes the output. It returns err, or else its own.
func (c *console) close(err error) error {
	close(c.done)
	c.ticker.Wait()
	c.erase()
	return cmp.Or(err, c.flush())
}

func writeError(err error) error {
	if errors.Is(err, syscall.EPIPE) {
		return errClosedPipe
	}
	return err
}
