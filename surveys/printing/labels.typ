// Barcode labels. All words come from labels.py.
#let data = json(bytes(sys.inputs.data))
#set document(title: data.title)
// A4 sheets of 3 by 8 labels, each 70 by 37 mm.
#set page(paper: "a4", margin: (x: 0mm, y: 0.4mm))
#set text(font: "DejaVu Sans", size: 7pt, lang: sys.inputs.language)

// `widths` are those of the bars and gaps in turn, in modules. A long barcode has narrower modules.
#let barcode(widths) = {
  let module = calc.min(0.33mm, 60mm / widths.sum())
  let bar-or-gap((index, width)) = if calc.even(index) {
    rect(width: width * module, height: 11mm, fill: black, stroke: none)
  } else {
    width * module
  }
  stack(dir: ltr, ..widths.enumerate().map(bar-or-gap))
}

// A long code is set smaller, so that it fits on one line.
#let code-size(code) = calc.clamp(190 / code.clusters().len(), 5, 14) * 1pt

#let labels-of(jar) = {
  let bars = barcode(jar.bars)
  let code = text(code-size(jar.code), weight: "bold", jar.code)
  data.places.map(place => stack(spacing: 1.8mm, data.cruise, code, bars, [#jar.time #h(1fr) #place]))
}

#grid(
  columns: (70mm,) * 3,
  rows: 37mm,
  inset: (x: 5mm, y: 4mm),
  align: center + horizon,
  stroke: 0.2pt + luma(200),
  ..data.jars.map(labels-of).flatten(),
)
