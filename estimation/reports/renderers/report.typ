// Sets a report. Every word comes from pdf.py as data, already translated.
#let report = json(bytes(sys.inputs.data))

#let ink = rgb("#1d2b36")
#let muted = rgb("#52616d")
#let blue = rgb("#1b6390")
#let pale-blue = rgb("#f0f5f9")
#let amber = rgb("#8a4b00")
#let pale-amber = rgb("#fff4e0")
#let red = rgb("#8f1d14")
#let pale-red = rgb("#fde9e7")
#let pale-grey = rgb("#e6ebef")
#let green = rgb("#175430")
#let pale-green = rgb("#e3f3e8")
#let rule = rgb("#cfd7dd")

// A table with more rows than this, or with more text, may break across pages.
#let max-unbroken-rows = 28
#let max-unbroken-characters = 900

#let page-number() = {
  let current = str(counter(page).get().first())
  let last = str(counter(page).final().first())
  report.page_number.replace("{page}", current).replace("{pages}", last)
}

#set document(title: report.title)
#set text(font: "DejaVu Sans", size: 8.5pt, fill: ink, lang: sys.inputs.language)
#set par(leading: 0.62em)
#set page(
  paper: "a4",
  margin: (x: 20mm, top: 20mm, bottom: 22mm),
  header: align(right, text(9pt, amber, weight: "bold", report.marks.join("  ·  "))),
  footer: context {
    set text(7pt, muted)
    grid(columns: (1fr, auto), column-gutter: 2em, [#report.title \ #report.footer], page-number())
  },
)
#show heading.where(level: 1): set text(15pt)
#show heading.where(level: 2): it => block(above: 2em, below: 0.9em, sticky: true, text(11.5pt, blue, it.body))

#let caption(title) = block(below: 0.7em, sticky: true, strong(title))

#let note(body) = if body != "" {
  block(above: 0.7em, text(7.5pt, muted, body))
}

#let banner(background, colour, body) = {
  block(width: 100%, fill: background, inset: 7pt, spacing: 0.7em, text(colour, body))
}

// A paragraph's sentences, after its lead-in if it has one.
#let with-lead(paragraph, colour: ink) = {
  if paragraph.lead != "" {
    text(colour, strong(paragraph.lead + ". "))
  }
  paragraph.text
}

// A column takes one share of the spare width for each time that `wide` lists it.
#let column-width(data, column) = {
  let shares = data.wide.filter(listed => listed == column).len()
  if shares == 0 { auto } else { shares * 1fr }
}

#let may-break(data) = {
  let characters = data.rows.flatten().map(cell => cell.len()).sum()
  let has-wrapped-text = data.wide != (0,)
  data.rows.len() > max-unbroken-rows or (has-wrapped-text and characters > max-unbroken-characters)
}

#let text-table(data) = block(breakable: may-break(data), above: 1.7em, {
  let columns = data.headings.len()
  // A table with many columns is set smaller and tighter, so that it fits the page.
  let size = if columns > 7 { 6.5pt } else if columns > 6 { 7.2pt } else { 7.5pt }
  let padding = if columns > 7 { 4.5pt } else if columns > 5 { 6pt } else { 7pt }

  caption(data.title)
  set text(size)
  set table.cell(breakable: false)
  // Row 0 of a Typst table is its header.
  show table.cell: cell => {
    let is-total = data.last_is_total and cell.y == data.rows.len()
    if (cell.y - 1, cell.x) in data.highlighted_cells {
      text(red, strong(cell))
    } else if cell.y == 0 or is-total {
      strong(cell)
    } else {
      cell
    }
  }
  table(
    columns: range(columns).map(column => column-width(data, column)),
    align: data.align.clusters().map(side => if side == "l" { left } else { right }),
    inset: (x: padding, y: 3.3pt),
    stroke: (_, row) => (bottom: if row == 0 { 0.7pt + ink } else { 0.4pt + rule }),
    table.header(..data.headings),
    ..data.rows.flatten(),
  )
  note(data.note)
})

#let captioned-figure(data) = block(breakable: false, above: 1.7em, {
  caption(data.title)
  image(bytes(data.svg), format: "svg", width: 100%, alt: data.caption)
  note(data.caption)
})

#let checks-box(checks) = block(width: 100%, fill: pale-red, stroke: 1pt + red, spacing: 0.7em, {
  block(width: 100%, fill: red, inset: 7pt, below: 0pt, sticky: true, text(white, strong(checks.heading)))
  block(inset: 7pt, above: 0pt, {
    list(..checks.items)
    if checks.reason != "" {
      strong(checks.reason)
    }
  })
})

#let summary-box() = block(width: 100%, fill: pale-blue, inset: 12pt, {
  let labels = report.key_figures.map(figure => text(muted, figure.label))
  let values = for (place, figure) in report.key_figures.enumerate() {
    let size = if place == 0 { 19pt } else { 12pt }
    (text(size, weight: "bold", figure.value),)
  }
  grid(columns: labels.len(), column-gutter: 2.8em, row-gutter: 0.8em, align: bottom, ..labels, ..values)
  v(0.4em)
  set text(9pt)
  for paragraph in report.points {
    par(with-lead(paragraph))
  }
})

#text(muted, report.subtitle)
#v(-0.6em)
= #report.title
#report.survey

#if report.is_approved {
  banner(pale-green, green, report.statement)
} else if report.statement != "" {
  banner(pale-grey, ink, strong(report.statement))
}
#if report.checks != none {
  checks-box(report.checks)
}
#if report.simulation_notice != "" {
  banner(pale-amber, amber, report.simulation_notice)
}
#for notice in report.assumptions {
  banner(pale-amber, amber, strong(notice))
}

== #report.summary_heading
#summary-box()

#for part in report.blocks {
  if part.kind == "heading" {
    heading(level: 2, part.text)
  } else if part.kind == "paragraphs" {
    for paragraph in part.items {
      par(with-lead(paragraph))
    }
  } else if part.kind == "warnings" {
    list(spacing: 0.9em, ..part.items.map(warning => with-lead(warning, colour: red)))
  } else if part.kind == "table" {
    text-table(part)
  } else {
    captioned-figure(part)
  }
}
