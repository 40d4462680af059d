//go:build system

package main

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/doelab/doelab/internal/expect"
)

// probePage loads a report in frames of two widths, and prints what it finds there.
const probePage = `<iframe src="o/report.html" width="1280"></iframe><iframe src="o/report.html" width="360"></iframe>
<script>onload = () => {
  const lines = [...document.querySelectorAll("iframe")].map(frame => {
    const page = frame.contentDocument, root = page.documentElement, images = [...page.images];
    return ["width " + frame.width, "scripts " + page.scripts.length,
      "overflow " + (root.scrollWidth > root.clientWidth),
      "broken " + images.filter(i => !i.naturalWidth).length + " of " + images.length,
      "fetched " + frame.contentWindow.performance.getEntriesByType("resource").length,
      "first " + page.querySelector("h2").textContent,
      "level " + page.body.innerText.includes("algorithm = <script>document.title='x'<\/script>")].join(", ");
  });
  document.body.textContent = lines.join("\n");
}</script>`

func TestSystemReportInChromium(t *testing.T) {
	table := "instance,algorithm,y\n"
	for i := range 6 {
		for a, name := range []string{"<script>document.title='x'</script>", "<img src=x onerror=alert(1)>", strings.Repeat("long", 40)} {
			table += fmt.Sprintf("i%d,%s,%d\n", i, name, 10*a+i*(a+1)%5)
		}
	}
	w := newWorkspace(t, map[string]string{"t.csv": table, "probe.html": probePage})
	w.run("doelab", "analyze", "t.csv", "--response", "y", "--factors", "algorithm", "--block", "instance", "--tests", "friedman", "--out", "o")
	args := []string{
		"--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking", "--disable-component-update",
		"--disable-sync", "--host-resolver-rules=MAP * ~NOTFOUND", "--user-data-dir=" + t.TempDir(), "--allow-file-access-from-files", "--dump-dom",
	}
	if os.Geteuid() == 0 { // Chromium does not start as root otherwise
		args = append(args, "--no-sandbox")
	}
	found := w.run("chromium", append(args, "file://"+w.path("probe.html"))...)
	for _, width := range []string{"1280", "360"} {
		expect.Match(t, found, "width "+width+", scripts 0, overflow false, broken 0 of 9, fetched 0, first The answer, level true")
	}
}
