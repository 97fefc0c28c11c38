// How each kind of block is set. Strings are shown as they are, never evaluated.
#let accent = rgb("#24567a")
#let quiet = rgb("#525b65")
#let wash = rgb("#e9eff4")
#let rule = 0.35pt + rgb("#c3c9cf")
#let colours = (good: rgb("#2b6a49"), warn: rgb("#8f5a00"), bad: rgb("#a8323a"), quiet: quiet)

#let toned(words, tone) = {
  if tone == "" { words }
  else if tone == "code" { text(font: "DejaVu Sans Mono", size: 6.8pt, words) }
  else { text(colours.at(tone), words) }
}

#let maths(runs) = for run in runs {
  if type(run) == str { run }
  else if run.at(0) == "var" { text(style: "italic", run.at(1)) }
  else { text(0.72em, baseline: if run.at(0) == "sub" { 0.24em } else { -0.5em }, run.at(1)) }
}

#let caption(title) = block(sticky: true, above: 9pt, below: 4pt, text(9.3pt, weight: "bold", title))

#let show-table(data) = {
  if data.title != "" { caption(data.title) }
  // Functions of a cell's place would double the time that a long table takes.
  let cells = for (style, row) in data.rows {
    if style == "plain" { row } else {
      let row = row.map(cell => toned(..cell))
      if style == "total" { (table.hline(stroke: 0.6pt),) }
      if style == "" { row } else { row.map(cell => text(weight: "bold", cell)) }
    }
  }
  let numeric = data.columns.map(column => column.is_numeric)
  set text(9pt * data.scale)
  set par(leading: 0.4em)
  block(above: 6pt, below: 8pt, breakable: not data.is_short, table(
    columns: data.widths.map(width => width * 1fr),
    align: numeric.map(is-numeric => if is-numeric { right } else { left }),
    inset: range(numeric.len()).map(x => (y: 2.9pt, right: 3pt, left: if x > 0 and numeric.at(x - 1) and not numeric.at(x) { 8pt } else { 3pt })),
    stroke: (x: none, y: rule),
    table.header(..data.columns.map(column => table.cell(fill: wash,
      align: bottom + if column.is_numeric { right } else { left },
      text(0.95em, weight: "bold", column.heading.replace("/", "/\u{2060}"))))),
    ..cells,
  ))
  if data.note != "" { par(text(quiet, data.note)) }
}

#let show-facts(data) = block(above: 9pt, below: 9pt, grid(
  columns: (40mm, 1fr), row-gutter: 5.5pt, column-gutter: 3mm,
  ..data.pairs.map(((label, words)) => (text(quiet, label), words)).flatten(),
))

#let with-unit(words, unit) = if unit == "" { words } else { words + "\u{a0}" + unit }

#let show-legend(legend) = block(above: 5pt, below: 4pt, text(7.8pt, grid(
  columns: (11mm, 1fr, 26mm, 64mm), inset: (y: 1.7pt, right: 4pt),
  ..legend.map(each => (
    maths(each.symbol), each.title, each.figure, text(quiet, each.source),
  )).flatten(),
)))

#let show-cases(data) = {
  let count = data.columns.len()
  let in-full = data.cases.first().in_numbers.len() > 0
  let head(symbol, unit) = strong(maths(symbol)) + if unit != "" { " " + text(quiet, "[" + unit + "]") }
  set text(8.2pt)
  block(above: 4pt, table(
    columns: if in-full { (1fr, 3fr, auto) } else { (1fr,) + (auto,) * (count + 2) },
    align: (left,) + (right,) * (count + 2),
    inset: (3pt, ..(if count > 4 { 7pt } else { 18pt },) * (count + 1), 0pt).map(gap => (y: 2.4pt, right: 3pt, left: gap)),
    stroke: (x: none, y: rule),
    table.header(
      ..(none, ..data.columns.map(each => head(each.symbol, each.unit))).map(table.cell.with(fill: wash)),
      table.cell(colspan: 2, fill: wash, head(data.symbol, data.unit)),
    ),
    ..for case in data.cases {
      let side = if case.symbol.len() > 0 { maths(case.symbol) + " =" }
      if in-full { side = align(left, side + " " + maths(case.in_numbers) + "\u{a0}=") }
      let result = toned(..case.result)
      if case.is_sum { (strong(case.label), ..case.inputs, side, strong(result)) }
      else { (case.label, ..case.inputs, side, result) }
    },
  ))
}

// An equation with one case is written out in numbers, and one with several gets a table.
#let show-working(data) = block(above: 11pt, breakable: data.cases.len() + data.legend.len() > 16, {
  let only = if data.cases.len() == 1 { data.cases.first() }
  set par(leading: 0.45em)
  block(sticky: true, width: 100%, stroke: (top: rule), inset: (top: 4pt), {
    text(8.8pt, grid(columns: (8mm, 1fr, auto), column-gutter: (0pt, 1em),
      text(accent, weight: "bold", "(" + str(data.number) + ")"),
      strong(data.title) + if only != none { " · " + only.label },
      text(7.8pt, quiet, data.source)))
    if only != none or data.in_symbols.len() > 0 { block(above: 6pt, inset: (left: 8mm), {
      maths(if only == none { data.symbol } else { only.symbol })
      if data.in_symbols.len() > 0 { " = " + maths(data.in_symbols) }
      if only != none {
        if only.in_numbers not in ((), (only.result.at(0),)) { " = " + maths(only.in_numbers) }
        " " + box("= " + with-unit(strong(toned(..only.result)), if only.result.at(1) == "bad" { "" } else { data.unit }))
      }
    }) }
  })
  block(above: 5pt, inset: (left: 8mm), {
    if data.legend.len() > 0 { show-legend(data.legend) }
    if only == none { show-cases(data) }
    if data.note != "" { par(text(8pt, quiet, data.note)) }
  })
})

#let show-figure(data) = block(breakable: false, above: 11pt, {
  caption(data.title)
  image(bytes(data.svg.replace("<svg ", "<svg font-family=\"Libertinus Serif\" ")), format: "svg", width: 120mm, alt: data.title)
  set text(8pt, quiet)
  for (colour, title) in data.legend {
    let mark = if colour == "" { "- - -" } else { box(width: 6pt, height: 6pt, fill: rgb(colour)) }
    [#box[#mark #title] #h(1em)]
  }
  if data.note != "" { par(data.note) }
})

#let show-block(data) = {
  if data.kind == "paragraph" { par(text(if data.tone == "quiet" { 0.92em } else { 1em }, toned(data.text, data.tone))) }
  else { (table: show-table, facts: show-facts, working: show-working, figure: show-figure).at(data.kind)(data) }
}
