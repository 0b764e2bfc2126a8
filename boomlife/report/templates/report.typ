// Lays out a Document, given as JSON. Its strings are shown as text and never evaluated.
#let doc = json(bytes(sys.inputs.document))
#let ink = rgb("#1b2530")
#let grey = rgb("#56626f")
#let pale = rgb("#d5dde5")
#let tones = (
  pass: rgb("#1d6b43"), fail: rgb("#b3261e"), critical: rgb("#b3261e"),
  unknown: rgb("#8a5a00"), warning: rgb("#8a5a00"), note: grey,
)

// Gives a very long word places to break, so that it cannot run off the page.
#let wrap(string, longest: 24) = string.replace(
  regex("\\S{" + str(longest) + ",}"),
  word => word.text.clusters().chunks(8).map(part => part.join()).join("\u{200b}"),
)
#let small(string) = text(size: 7.5pt, fill: grey, wrap(string))

#set document(title: doc.title, date: none)
#set text(font: "DejaVu Sans", size: 8.8pt, fill: ink, lang: doc.language)
#set par(leading: 0.55em, spacing: 0.9em)
#set page(
  paper: "a4",
  margin: (x: 17mm, top: 16mm, bottom: 18mm),
  footer: context grid(
    columns: (1fr, auto), gutter: 1em,
    small(doc.footer), text(size: 7.5pt, fill: grey, counter(page).display("1 / 1", both: true)),
  ),
)
#show heading.where(level: 1): it => block(
  width: 100%, above: 1.6em, below: 0.8em, sticky: true, inset: (bottom: 4pt), stroke: (bottom: 1pt + ink),
  text(size: 12.5pt, it.body),
)
#show heading.where(level: 2): set text(size: 9.8pt)

#let banner(it) = block(
  width: 100%, inset: (x: 9pt, y: if it.large { 9pt } else { 6pt }), spacing: 7pt,
  fill: tones.at(it.tone).lighten(91%), stroke: (left: 4pt + tones.at(it.tone)),
  if it.large {
    text(size: 19pt, weight: "bold", fill: tones.at(it.tone), it.title)
    linebreak()
    text(size: 10pt, wrap(it.text))
  } else [#text(weight: "bold", fill: tones.at(it.tone), it.title) #wrap(it.text)],
)

#let key-figures(it) = grid(
  columns: (1fr,) * it.items.len(), inset: 6pt, stroke: 0.6pt + pale,
  ..it.items.map(item => stack(
    spacing: 6pt,
    small(item.label), text(size: 12pt, weight: "bold", wrap(item.value, longest: 12)), small(item.note),
  )),
)

#let data-table(it) = {
  let kinds = it.columns.clusters()
  let cell(kind, string) = if kind == "c" {
    text(font: "DejaVu Sans Mono", size: 6.2pt, wrap(string, longest: 40))
  } else { wrap(string, longest: 18) }
  // A column is as wide as its longest word needs, and text shares the rest by its length.
  let longest-word(string) = calc.min(18, calc.max(..string.split(" ").map(word => word.clusters().len())))
  let widths = range(kinds.len()).map(x => {
    let cells = it.rows.map(row => row.at(x))
    let needed = calc.max(4, ..(..cells, it.header.at(x, default: "")).map(longest-word)) + 2.5
    let wanted = calc.min(if kinds.len() > 2 { 62 } else { 80 }, calc.max(0, ..cells.map(each => each.clusters().len()))) + 2.5
    (needed, calc.max(wanted - needed, 0))
  })
  let spare = calc.max(100 - widths.map(each => each.first()).sum(), 0)
  let granted = calc.min(1, spare / calc.max(widths.map(each => each.last()).sum(), 1))
  set text(size: 7.6pt)
  table(
    columns: widths.map(((needed, more)) => (needed + granted * more) * 1fr),
    align: (x, y) => (if kinds.at(x) == "n" { right } else { left }) + (if y == 0 and it.header != () { bottom } else { top }),
    inset: (x: 4pt, y: 3.6pt),
    stroke: (x, y) => (bottom: if y == 0 and it.header != () { 0.7pt + ink } else { 0.4pt + pale }),
    ..if it.header != () { (table.header(..it.header.map(name => text(size: 6.8pt, weight: "bold", wrap(name, longest: 18)))),) },
    ..it.rows.enumerate().map(((y, row)) => kinds.zip(row).map(((kind, string)) => table.cell(
      breakable: string.len() > 1500,
      text(weight: if y == it.bold_row { "bold" } else { "regular" }, cell(kind, string)),
    ))).flatten(),
  )
}

#let remark(item) = block(
  breakable: false, spacing: 6pt, inset: (left: 6pt, y: 1.5pt), stroke: (left: 2pt + tones.at(item.severity)),
  text(size: 8pt, {
    text(weight: "bold", fill: tones.at(item.severity), item.label + ": " + item.title + " ")
    small(item.place)
    linebreak()
    wrap(item.text)
    if item.original != "" { linebreak(); text(lang: "en", small(item.original)) }
  }),
)

#block(below: 8pt, text(size: 18pt, weight: "bold", wrap(doc.title)))
#small(doc.subtitle)

#for it in doc.blocks {
  if it.kind == "Heading" {
    if it.new_page { pagebreak(weak: true) }
    heading(level: it.level, wrap(it.text))
  } else if it.kind == "Paragraph" {
    par(if it.small { small(it.text) } else { wrap(it.text) })
  } else if it.kind == "Banner" {
    banner(it)
  } else if it.kind == "KeyFigures" {
    key-figures(it)
  } else if it.kind == "Table" {
    data-table(it)
  } else if it.kind == "Picture" {
    block(breakable: false, stack(
      spacing: 2pt, block(width: 100%, align(center, image(bytes(it.svg), format: "svg", width: if it.whole { 100% } else { 84% }, alt: it.caption))), small(it.caption),
    ))
  } else if it.kind == "Remarks" {
    for item in it.items { remark(item) }
  }
}
