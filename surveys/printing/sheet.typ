// A bench sheet. All words come from sheets.py.
#let data = json(bytes(sys.inputs.data))
#set document(title: data.document_title)
#set text(font: "DejaVu Sans", size: 8pt, lang: sys.inputs.language)

#let line-to-write-on(width) = box(width: width, stroke: (bottom: 0.4pt))

#let header(section) = grid(
  columns: (1fr, auto),
  align: bottom,
  [#text(12pt, weight: "bold")[#data.title #h(1em) #section.name] \ #data.cruise, #data.species],
  [#data.name_label #line-to-write-on(35mm) #h(1em) #data.date_label #line-to-write-on(22mm)],
)

#let footer = context {
  let this-page = str(counter(page).get().first())
  let last-page = str(counter(page).final().first())
  align(right, data.page_number.replace("{page}", this-page).replace("{pages}", last-page))
}

#let column-width(index) = if index < data.printed_columns {
  auto
} else if data.has_notes and index == data.headings.len() - 1 {
  2fr
} else {
  1fr
}

// A hidden digit gives a blank cell the height of a line of text.
#let cell(content) = if content == "" { hide[0] } else { content }

#for section in data.sections {
  page(
    paper: "a4",
    flipped: data.is_landscape,
    margin: (x: 14mm, top: 26mm, bottom: 16mm),
    header: header(section),
    footer: footer,
    table(
      columns: range(data.headings.len()).map(column-width),
      inset: (x: 4pt, y: 6.3pt),
      stroke: 0.4pt + luma(110),
      fill: (_, row) => if row == 0 { luma(235) },
      table.header(..data.headings.map(strong)),
      ..section.rows.flatten().map(cell),
    ),
  )
}
