package xlsx

import "testing"

func TestNumberFormats(t *testing.T) {
	for format, want := range map[string]string{
		`0.0%`: "150%", `[Red]0%;-0%`: "150%", `0.0"%"`: "1.5", `0.0\%`: "1.5", `0.0_%`: "1.5", `0.0" it/s"`: "1.5",
		`# ?/?`: "1.5", `0.00E+00`: "1.5", `General" days"`: "1.5", `[$USD-409]0`: "1.5", `0.0 s`: "1.5",
		`[h]:mm`: "36:00:00", `mm:ss.00`: "36:00:00", `d-mmm`: "1904-01-02 12:00:00",
	} {
		if got := cellText("1.5", meaningOfFormat(format), true); got != want {
			t.Errorf("1.5 in the format %s is %s, want %s", format, got, want)
		}
	}
}
