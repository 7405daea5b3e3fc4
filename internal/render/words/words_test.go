package words

import "testing"

func TestWords(t *testing.T) {
	for _, c := range [][2]string{
		{Amount(5000, "shares"), "5,000 shares"},
		{Amount(250.0/3, "shares"), "83.33 shares"},
		{Amount(1, "contracts"), "1 contract"},
		{Amount(3*0.1, "millions"), "0.3 million"},
		{Money(-1234.5), "-1,234.50"},
		{Money(0.00421), "0.0042"},
		{Duration(7200), "2 h"},
		{Duration(5400), "90 min"},
		{Duration(90.5), "90.5 s"},
		{Money(0), "0.00"},
		{Percent(0), "0%"},
		{Percent(0.0004), "under 0.1%"},
		{Percent(0.674), "67%"},
		{Percent(0.9964), "99.6%"},
		{Percent(0.9999), "over 99.9%"},
		{Percent(1), "100%"},
	} {
		if c[0] != c[1] {
			t.Errorf("got %q, want %q", c[0], c[1])
		}
	}
}
