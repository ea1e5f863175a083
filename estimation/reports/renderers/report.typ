#let report = json(bytes(sys.inputs.data))
#let summary = report.summary
#let (ink, muted, blue, amber, green, rule) = ("#1d2b36", "#52616d", "#1b6390", "#8a4b00", "#175430", "#cfd7dd").map(rgb)

#set document(title: report.title)
#set text(font: "DejaVu Sans", size: 8.5pt, fill: ink, lang: "en")
#set par(leading: 0.62em)
#set page(
  paper: "a4",
  margin: (x: 20mm, top: 20mm, bottom: 22mm),
  header: align(right, text(9pt, amber, weight: "bold", report.marks.join("  ·  "))),
  footer: context text(7pt, muted, grid(
    columns: (1fr, auto),
    column-gutter: 2em,
    [#report.title \ #report.footer], [Page #counter(page).display("1 of 1", both: true)],
  )),
)
#show heading.where(level: 1): set text(15pt)
#show heading.where(level: 2): it => block(above: 2em, below: 0.9em, sticky: true, text(11.5pt, blue, it.body))

#let caption(title) = block(below: 0.7em, sticky: true, strong(title))
#let note(body) = if body != "" { block(above: 0.7em, text(7.5pt, muted, body)) }
#let banner(fill, colour, body) = block(width: 100%, fill: rgb(fill), inset: 7pt, spacing: 0.7em, text(colour, body))
#let led(pair, colour: ink) = [#if pair.first() != "" { text(colour, strong[#pair.first().]) } #pair.last()]

// A column takes one share of the spare width for each time that `wide` lists it.
#let text-table(data) = block(breakable: data.rows.len() > 28 or (data.wide != (0,) and data.rows.flatten().map(cell => cell.len()).sum() > 900), above: 1.7em, {
  caption(data.title)
  set text(if data.headings.len() > 7 { 6.5pt } else if data.headings.len() > 6 { 7.2pt } else { 7.5pt })
  let last = data.rows.len()
  show table.cell: it => if it.y == 0 or (data.last_is_total and it.y == last) { strong(it) } else { it }
  set table.cell(breakable: false)
  table(
    columns: range(data.headings.len()).map(x => if x in data.wide { data.wide.filter(n => n == x).len() * 1fr } else { auto }),
    align: data.align.clusters().map(side => if side == "l" { left } else { right }),
    inset: (x: if data.headings.len() > 7 { 4.5pt } else if data.headings.len() > 5 { 6pt } else { 7pt }, y: 3.3pt),
    stroke: (_, y) => (bottom: if y == 0 { 0.7pt + ink } else { 0.4pt + rule }),
    table.header(..data.headings),
    ..data.rows.flatten().map(cell => if cell == "Check" { text(amber, strong(cell)) } else { cell }),
  )
  note(data.note)
})

#text(muted, report.subtitle)
#v(-0.6em)
= #report.title
#summary.survey

#if report.statement == "" {} else if report.approved { banner("#e3f3e8", green, report.statement) } else { banner("#fff4e0", amber, strong(report.statement)) }
#if summary.notice != "" { banner("#fff4e0", amber, summary.notice) }
#for notice in summary.borrowed { banner("#fff4e0", amber, strong(notice)) }

== Summary
#block(width: 100%, fill: rgb("#f0f5f9"), inset: 12pt, {
  grid(
    columns: summary.figures.len(),
    column-gutter: 2.8em,
    row-gutter: 0.8em,
    align: bottom,
    ..summary.figures.map(pair => text(muted, pair.first())),
    ..summary.figures.enumerate().map(((n, pair)) => text(if n == 0 { 19pt } else { 12pt }, weight: "bold", pair.last())),
  )
  v(0.4em)
  set text(9pt)
  for pair in summary.points { par(led(pair)) }
})

#for (kind, content) in report.blocks {
  if kind == "heading" {
    heading(level: 2, content)
  } else if kind == "paragraphs" {
    for pair in content { par(led(pair)) }
  } else if kind == "bullets" {
    list(spacing: 0.9em, ..content.map(pair => led(pair, colour: amber)))
  } else if kind == "table" {
    text-table(content)
  } else {
    block(breakable: false, above: 1.7em, {
      caption(content.title)
      image(bytes(content.svg), format: "svg", width: 100%, alt: content.caption)
      note(content.caption)
    })
  }
}
