//go:build system

package main

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/doelab/doelab/internal/expect"
)

// probePage loads o/report.html in three frames: a laptop's, a phone's, and one as wide as the
// text of an A4 sheet, in which it turns on the rules for print. It prints what it finds in each,
// first as the page opens and then with every part unfolded.
const probePage = `<iframe name="laptop" src="o/report.html" width="1280" height="900"></iframe>
<iframe name="phone" src="o/report.html" width="360" height="844"></iframe>
<iframe name="paper" src="o/report.html" width="672" height="1000"></iframe>
<script>onload = () => {
  const lines = [...document.querySelectorAll("iframe")].map(frame => {
    const page = frame.contentDocument, root = page.documentElement, images = [...page.images];
    const all = selector => [...page.querySelectorAll(selector)];
    const overflows = e => e.scrollWidth > e.clientWidth;
    if (frame.name == "paper") {
      for (const rule of page.styleSheets[0].cssRules) {
        if (rule.media) rule.media.mediaText = rule.media.mediaText == "print" ? "all" : "not all";
      }
    }
    const top = Math.round(images[0].getBoundingClientRect().top);
    const hidden = all("img, table, pre, li").some(e => !e.checkVisibility());
    all("details").forEach(details => details.open = true);
    return [frame.name, "scripts " + page.scripts.length,
      "overflow " + overflows(root),
      "broken " + images.filter(i => !i.naturalWidth).length + " of " + images.length,
      "fetched " + frame.contentWindow.performance.getEntriesByType("resource").length,
      "first " + page.querySelector("h2").textContent,
      "level " + page.body.innerText.includes("algorithm = <script>document.title='x'<\/script>"),
      "folded " + hidden,
      "scrolling tables " + all(".scroll").filter(overflows).length,
      "figure " + images[0].alt.split(":")[0] + " at " + top].join(", ");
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
	found := probe(w)
	for _, frame := range []string{"laptop", "phone", "paper"} {
		expect.Match(t, found, frame+", scripts 0, overflow false, broken 0 of 9, fetched 0, first The answer, level true")
	}
}

func TestSystemReportOpensWithTheMeansPlot(t *testing.T) {
	w := newWorkspace(t, map[string]string{"probe.html": probePage})
	w.run("doelab", "run", "ig-calibration", "--out", "o")
	found := probe(w)
	t.Log(found)
	expect.Match(t, found, `laptop, [^\n]*overflow false[^\n]*folded true, scrolling tables 0, figure means-d at [1-4]?\d?\d\n`)
	expect.Match(t, found, `phone, [^\n]*overflow false[^\n]*figure means-d`)
	expect.Match(t, found, `paper, [^\n]*overflow false[^\n]*folded false, scrolling tables 0,`)
}

// probe returns what probePage finds.
func probe(w workspace) string {
	w.Helper()
	args := []string{
		"--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking", "--disable-component-update",
		"--disable-sync", "--host-resolver-rules=MAP * ~NOTFOUND", "--user-data-dir=" + w.TempDir(), "--allow-file-access-from-files", "--dump-dom",
	}
	if os.Geteuid() == 0 { // Chromium does not start as root otherwise
		args = append(args, "--no-sandbox")
	}
	return w.run("chromium", append(args, "file://"+w.path("probe.html"))...)
}
