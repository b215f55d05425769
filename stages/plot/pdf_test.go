package plot

import (
	"bytes"
	"image"
	"image/color"
	"image/png"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tickpaper/tickpaper/internal/testkit"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// inFolder writes the picture's PDF and float to the folder "a b", and returns a way to run programs above it.
func (p picture) inFolder(t *testing.T) func(program string, args ...string) string {
	t.Helper()
	dir := t.TempDir()
	if err := os.Mkdir(filepath.Join(dir, "a b"), 0o700); err != nil {
		t.Fatal(err)
	}
	document := `\documentclass{article}\usepackage{amsmath,graphicx}\begin{document}\input{a b/f-0.5}\input{a b/f-0.5.tex}\end{document}`
	for name, content := range map[string][]byte{"a b/f-0.5.pdf": p.pdf, "a b/f-0.5.tex": p.tex, "paper.tex": []byte(document)} {
		if err := os.WriteFile(filepath.Join(dir, name), content, 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return func(program string, args ...string) string {
		t.Helper()
		if _, err := exec.LookPath(program); err != nil {
			testkit.Lacks(t, "%s is not installed", program)
		}
		command := exec.CommandContext(t.Context(), program, args...)
		command.Dir = dir
		output, err := command.CombinedOutput()
		if err != nil {
			t.Fatalf("%s: %v\n%s", program, err, output)
		}
		return string(output)
	}
}

func TestAPaperHoldsTheFigureAsVectorsAndText(t *testing.T) {
	symbols := []string{"=1+1", "<b>", `\input{x}`, "(a)) Tj", "Łódź", "Сбер", "a😀中"}
	in := table.Of(table.StringColumn("symbol", symbols), table.FloatColumn("y", []float64{-2, -1, 0, 1, 2, 3, 4}))
	p := render(t, in, `{kind: bars, x: symbol, y: y, y_axis: '$\sigma$ and $\lambda$', caption: 'Of {symbol}', latex_label: 'fig:my_own', dpi: 50}`)
	run := p.inFolder(t)
	text := run("pdftotext", "a b/f-0.5.pdf", "-")
	for _, want := range append(symbols[:6:6], "a□□", "σ", "λ") {
		if !strings.Contains(text, want) {
			t.Errorf("no %q in\n%s", want, text)
		}
	}
	if fonts := run("pdffonts", "a b/f-0.5.pdf"); strings.Count(fonts, "Identity-H       yes") != 2 {
		t.Errorf("two fonts should be embedded:\n%s", fonts)
	}
	if log := run("pdflatex", "-halt-on-error", "-interaction=nonstopmode", "paper.tex"); strings.Contains(log, "Overfull") {
		t.Error(log)
	}
	if list := run("pdfimages", "-list", "paper.pdf"); strings.Count(list, "\n") != 2 {
		t.Errorf("the paper has bitmaps:\n%s", list)
	}
	if text := run("pdftotext", "paper.pdf", "-"); !strings.Contains(text, "Сбер") || strings.Count(text, `\input{x}`) != 4 {
		t.Errorf("the paper lacks the figure or its caption:\n%s", text)
	}
	if !bytes.Contains(p.tex, []byte(`\label{fig:my_own}`)) {
		t.Errorf("the label is not the user's:\n%s", p.tex)
	}
}

// Poppler's drawing of the PDF is compared with the PNG, square by square.
func TestThePDFLooksLikeThePNG(t *testing.T) {
	p := render(t, tape(200), gallery)
	ours, err := png.Decode(bytes.NewReader(p.png))
	if err != nil {
		t.Fatal(err)
	}
	run := p.inFolder(t)
	theirs, err := png.Decode(strings.NewReader(run("pdftoppm", "-png", "-r", "200", "a b/f-0.5.pdf")))
	if err != nil {
		t.Fatal(err)
	}
	const side, mostGrey = 40, 16
	bounds := ours.Bounds().Intersect(theirs.Bounds())
	if bounds.Dx() < ours.Bounds().Dx()-1 || bounds.Dy() < ours.Bounds().Dy()-1 {
		t.Fatalf("the PDF covers %v, and the PNG %v", theirs.Bounds(), ours.Bounds())
	}
	for y := 0; y+side <= bounds.Dy(); y += side {
		for x := 0; x+side <= bounds.Dx(); x += side {
			square := image.Rect(x, y, x+side, y+side)
			if gap := meanGrey(ours, square) - meanGrey(theirs, square); max(gap, -gap) > mostGrey {
				t.Errorf("at %v the mean grey differs by %d of 255", square, gap)
			}
		}
	}
}

func meanGrey(picture image.Image, square image.Rectangle) int {
	sum := 0
	for y := square.Min.Y; y < square.Max.Y; y++ {
		for x := square.Min.X; x < square.Max.X; x++ {
			sum += int(color.GrayModel.Convert(picture.At(x, y)).(color.Gray).Y)
		}
	}
	return sum / (square.Dx() * square.Dy())
}
