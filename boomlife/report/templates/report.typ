// Lays out a Document, given as JSON. Its strings are shown as text and never evaluated.
#let doc = json(bytes(sys.inputs.document))
#let ink = rgb("#1b2530")
#let grey = rgb("#56626f")
#let pale = rgb("#d5dde5")
#let tones = (
  pass: rgb("#1d6b43"), fail: rgb("#b3261e"), critical: rgb("#b3261e"),
  unknown: rgb("#8a5a00"), warning: rgb("#8a5a00"), note: grey,
)

// Gives a very long word places to break, so that it cannot run off the page, and keeps a unit by its number.
#let long-words = (12, 18, 24, 40).map(n => (str(n), regex("\\S{" + str(n) + ",}"))).to-dict()
#let number-and-unit = regex("(\\d) (%|h\\b|год\\b)")
#let wrap(string, longest: 24) = string.replace(
  long-words.at(str(longest)),
  word => word.text.clusters().chunks(8).map(part => part.join()).join("\u{200b}"),
).replace(number-and-unit, found => found.captures.join("\u{a0}"))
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
  width: 100%, above: 2em, below: 0.8em, sticky: true, inset: 6pt, fill: ink, text(size: 13pt, fill: white, it.body),
)
#show heading.where(level: 2): it => block(
  width: 100%, above: 1.6em, below: 0.8em, sticky: true, inset: (bottom: 4pt), stroke: (bottom: 1pt + ink),
  text(size: 12pt, it.body),
)
#show heading.where(level: 3): set text(size: 9.8pt)

// Turns the page, unless that would leave most of it empty.
#let turn-page(name) = {
  block(height: 0pt, spacing: 0pt)[#metadata(none)#label(name)]
  context if query(label(name)).all(mark => mark.location().position().y > 150mm) { pagebreak(weak: true) }
}

#let contents(title) = {
  heading(level: 2, outlined: false, title)
  let listed = doc.blocks.enumerate().filter(((_, it)) => (
    it.kind == "Appendix" or it.kind == "Heading" and it.level == 1 and it.in_contents
  ))
  let entry((order, it)) = context {
    let (letters, target) = (it.text.clusters(), label("part" + str(order)))
    let words = if letters.len() > 44 { letters.slice(0, 43).join() + "…" } else { it.text }
    set text(size: 8pt, weight: if it.kind == "Appendix" { "bold" } else { "regular" })
    link(target)[#wrap(words) #box(width: 1fr, repeat(text(fill: grey)[.], gap: 2pt)) #locate(target).page()]
  }
  let halves = listed.chunks(calc.ceil(listed.len() / 2))
  grid(columns: (1fr, 1fr), gutter: 8mm, ..halves.map(half => stack(spacing: 6pt, ..half.map(entry))))
}

// Typst cannot decode Base64, but its SVG reader can.
#let raster(it, width, height, alt: none) = {
  let size = "width='" + str(it.width) + "' height='" + str(it.height) + "'"
  let svg = "<svg xmlns='http://www.w3.org/2000/svg' " + size + "><image " + size + " href='" + it.uri + "'/></svg>"
  image(bytes(svg), format: "svg", width: calc.min(width, height * it.width / it.height), alt: alt)
}

#let photographs(it) = for pair in it.items.chunks(2) {
  block(breakable: false, grid(
    columns: (1fr, 1fr), gutter: 4mm,
    ..pair.map(item => stack(spacing: 4pt, raster(item.raster, 86mm, 65mm, alt: item.caption), small(item.caption))),
  ))
}

#let signatures(it) = block(breakable: false, for item in it.items {
  let ruled(label) = grid.cell(stroke: (top: 0.5pt + ink), align: center, small(label))
  block(above: 7mm, grid(
    columns: (3fr, 3fr, 4fr, 2fr), column-gutter: 5mm, inset: (y: 3pt), align: bottom,
    wrap(item.role), [], align(center, wrap(item.name)), [], [], ..it.labels.map(ruled),
  ))
})

#let banner(it) = block(
  width: 100%, inset: (x: 9pt, y: if it.large { 9pt } else { 6pt }), spacing: 7pt, sticky: true, breakable: false,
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
    let needed = calc.max(2, ..(..cells, it.header.at(x, default: "")).map(longest-word)) + 2.2
    if kinds.at(x) == "v" { needed = calc.max(needed, ..cells.map(each => 1.15 * each.clusters().len() + 2.2)) }
    let wanted = calc.min(if kinds.len() > 2 { 62 } else { 80 }, calc.max(0, ..cells.map(each => each.clusters().len()))) + 2.5
    (needed, calc.max(wanted - needed, 0))
  })
  let spare = calc.max(108 - widths.map(each => each.first()).sum(), 0)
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
      if kind == "v" { text(size: 6.8pt, weight: "bold", fill: tones.at(it.tones.at(y)), string) } else { cell(kind, string) },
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

#grid(
  columns: (1fr, auto), column-gutter: if doc.logo == none { 0mm } else { 6mm },
  stack(spacing: 8pt, text(size: 17pt, weight: "bold", wrap(doc.title)), text(size: 10pt, wrap(doc.subtitle))),
  if doc.logo != none { raster(doc.logo, 45mm, 16mm) },
)
#par(doc.particulars.map(((name, value)) => [#box(text(fill: grey, name + ":"))~#wrap(value)]).join([ · ]))

#let first-appendix = doc.blocks.position(it => it.kind == "Appendix")
#for (order, it) in doc.blocks.enumerate() {
  if it.kind == "Contents" {
    turn-page("end-of-page-one")
    contents(it.text)
  } else if it.kind in ("Appendix", "Heading") {
    if order == first-appendix { turn-page("end-of-summary") }
    [#heading(level: it.at("level", default: 0) + 1, wrap(it.text))#label("part" + str(order))]
  } else if it.kind == "Photographs" {
    photographs(it)
  } else if it.kind == "Signatures" {
    signatures(it)
  } else if it.kind == "Paragraph" {
    par(if it.small { small(it.text) } else { wrap(it.text) })
  } else if it.kind == "Banner" {
    banner(it)
  } else if it.kind == "KeyFigures" {
    key-figures(it)
  } else if it.kind == "Table" {
    let short = it.rows.len() <= 8 and it.rows.flatten().map(str.len).sum(default: 0) < 700
    block(breakable: not (it.unbroken or short), data-table(it))
  } else if it.kind == "Picture" {
    block(breakable: false, stack(
      spacing: 2pt, block(width: 100%, align(center, image(bytes(it.svg), format: "svg", width: if it.whole { 100% } else { 84% }, alt: it.caption))), small(it.caption),
    ))
  } else if it.kind == "Remarks" {
    for item in it.items { remark(item) }
  }
}
