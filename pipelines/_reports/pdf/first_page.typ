// The first page: who declares what, and all that a signer must know about it.
#import "blocks.typ": accent, colours, quiet, rule, show-block, toned, wash

#let status-colour(data) = colours.at(if data.status == "incomplete" { "bad" } else if data.stamp.mark == "draft" { "warn" } else { "good" })

#let pairs(data, label-width) = grid(
  columns: (label-width, 1fr), row-gutter: 0.62em, column-gutter: 2mm,
  ..data.pairs.map(((label, words)) => (text(quiet, label.replace(" °", "\u{a0}°")), words)).flatten(),
)

#let totals(data) = table(
  columns: (1fr, auto, auto), align: (left, right, left), stroke: (x, y) => (bottom: rule),
  inset: (x: 3pt, y: 3.6pt),
  fill: (x, y) => if data.rows.at(y).at(0) == "total" { wash },
  ..for (style, row) in data.rows {
    row.map(cell => if style == "plain" { cell } else if style == "total" { text(1.2em, weight: "bold", toned(..cell)) } else { toned(..cell) })
  },
)

#let notices(title, rows, labels, if-empty) = {
  block(above: 1.7em, below: 4pt, sticky: true, grid(columns: (1fr, auto), align: bottom,
    text(1.15em, accent, weight: "bold", title), if rows.len() > 0 { text(0.9em, quiet, labels.at_stake) }))
  if rows.len() == 0 { block(above: 6pt, if-empty) } else {
    block(above: 0pt, text(0.95em, table(
      columns: (auto, 1fr, auto), align: (left, left, right), stroke: (x, y) => (top: rule, bottom: rule),
      inset: (x, y) => (y: 0.33em, left: if x == 0 { 0pt } else { 7pt }, right: 0pt),
      ..for row in rows {
        let places = if row.places != "" { text(quiet, row.places) + if row.texts.len() > 1 { linebreak() } else { " · " } }
        (strong(toned(..row.label)), places + row.texts.join(linebreak()), strong(row.stake))
      },
    )))
  }
}

#let first-page(data, title) = layout(page => {
  let (identity, sums, ..others) = data.parts.first().blocks
  let colour = status-colour(data)
  let sheet(variant, size) = {
    text(19pt, accent, weight: "bold", data.title)
    block(above: 10pt, below: 11pt, text(13pt, data.site))
    block(width: 100%, inset: (x: 8pt, y: 7pt), fill: colour.lighten(91%), stroke: (left: 2.5pt + colour),
      [#text(colour, weight: "bold", data.stamp.title + ".") #data.stamp.note \
        #text(colour, weight: "bold", data.status_title + ".") #data.status_note])
    title
    set text(size)
    set par(leading: 0.45em)
    grid(columns: (1.2fr, 1fr), column-gutter: 7mm, pairs(identity, 8.7em), totals(sums))
    for each in others { block(above: 1.2em, width: 100%, stroke: (top: rule), inset: (top: 6pt), pairs(each, 8.7em)) }
    notices(data.labels.open_notices, variant.open, data.labels, data.labels.none_open)
    notices(data.labels.accepted_notices, variant.accepted, data.labels, data.labels.none_accepted)
    if variant.is_shortened { block(above: 5pt, text(0.9em, quiet, data.labels.notices_shortened)) }
  }
  let choices = ((data.notices.first(), 10.3pt),) + data.notices.map(variant => (variant, 9.3pt)) + (8.3pt, 7.3pt, 6.5pt).map(size => (data.notices.last(), size))
  let fitting = choices.find(choice => measure(block(width: page.width, sheet(..choice))).height < page.height - 2mm)
  sheet(..if fitting == none { (data.notices.last(), 8.3pt) } else { fitting })
})
