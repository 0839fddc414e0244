package concave_test

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// serverAddress is where the examples find a real server.
var serverAddress string

func TestMain(m *testing.M) {
	if err := withServer(m.Run); err != nil {
		log.Fatal(err)
	}
}

func withServer(run func() int) error {
	binary := os.Getenv("CONCAVE_BIN")
	if binary == "" {
		return errors.New("set CONCAVE_BIN to the concave binary, or run tools/test go")
	}
	directory, err := os.MkdirTemp("", "concave")
	if err != nil {
		return err
	}
	defer os.RemoveAll(directory)
	server := exec.Command(binary, "serve", "--listen", "127.0.0.1:0", "--store", filepath.Join(directory, "jobs.db"))
	stderr, err := server.StderrPipe()
	if err != nil {
		return err
	}
	if err := server.Start(); err != nil {
		return err
	}
	defer server.Wait()
	defer server.Process.Kill()
	var printed strings.Builder
	for lines := bufio.NewScanner(stderr); lines.Scan(); {
		if _, err := fmt.Sscanf(lines.Text(), "Listening on %s", &serverAddress); err == nil {
			go io.Copy(io.Discard, stderr)
			run()
			return nil
		}
		fmt.Fprintln(&printed, lines.Text())
	}
	return fmt.Errorf("the server did not start:\n%s", &printed)
}
