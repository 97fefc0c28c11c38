// The page, its head and foot, and the signature. The content arrives as JSON.
#import "blocks.typ": accent, quiet, rule, show-block
#import "first_page.typ": first-page, status-colour

#let data = json(bytes(sys.inputs.document))
#let stamp-colour = status-colour(data)

#set document(title: data.title + " – " + data.short_site, date: none, keywords: data.stamp.mark)
#set text(font: ("Libertinus Serif", "New Computer Modern", "DejaVu Sans Mono"), size: 9.8pt,
  lang: data.language, region: data.region, number-width: "tabular", ligatures: false)
#set par(leading: 0.5em, spacing: 0.7em)
#set page(
  paper: "a4",
  margin: (left: 22mm, right: 16mm, top: 19mm, bottom: 19mm),
  header: {
    align(right, box(stroke: 0.7pt + stamp-colour, inset: (x: 6pt, y: 4pt),
      text(9pt, stamp-colour, weight: "bold", tracking: 0.06em, upper(data.stamp.running))))
  },
  footer: {
    set text(8pt, quiet)
    block(below: 5pt, line(length: 100%, stroke: rule))
    grid(columns: (1fr, auto), column-gutter: 1em, data.title + " · " + data.short_site,
      context [#data.labels.page #counter(page).display("1 / 1", both: true)])
  },
)
#show heading.where(level: 1): set text(12pt, accent)
#show heading.where(level: 1): set block(above: 15pt, below: 7pt)
#show heading.where(level: 2): set text(10.3pt, accent)
#show heading.where(level: 2): set block(above: 11pt, below: 6pt)

#let numbered(part) = heading(level: part.level, {
  [#box(width: 9mm, part.number) #part.title]
  if part.at("follows", default: "") != "" [ #h(0.6em) #text(8.5pt, quiet, weight: "regular", part.follows)]
})
#let unnumbered(title) = block(above: 12pt, below: 6pt, sticky: true, text(10.7pt, accent, weight: "bold", title))

#let show-parts(parts) = for part in parts {
  numbered(part)
  for each in part.blocks { show-block(each) }
}

#first-page(data, numbered(data.parts.first()))
#if data.remarks != "" {
  unnumbered(data.labels.remarks)
  par(data.remarks)
}
#if data.stamp.changes.len() > 0 {
  unnumbered(data.labels.corrected)
  for each in data.stamp.changes { show-block(each) }
}
#pagebreak(weak: true)

#let last = data.parts.last()
#show-parts((..data.parts.slice(1, -1), last + (blocks: last.blocks.slice(0, -1))))
// The signature never stands on a page without figures.
#block(sticky: true, breakable: false, above: 11pt, width: 100%, show-block(last.blocks.last()))

#block(breakable: false, above: 15pt, {
  numbered((level: 1, number: data.signature_number, title: data.labels.signature))
  par(strong(data.signed_for))
  par(data.confirmation + " " + data.labels.appendix_signed)
  v(14mm)
  grid(columns: (1fr, 1fr, 1.2fr), column-gutter: 7mm, stroke: (top: 0.5pt), inset: (top: 4pt),
    ..("sign_place", "sign_name", "sign_here").map(key => text(8.5pt, quiet, data.labels.at(key))))
})

#pagebreak()
#text(16pt, accent, weight: "bold", data.labels.appendix) <appendix>
#par(text(quiet, data.appendix_note))
// Were the outline to grow as typst finds the headings, all that follows would be laid out again.
#let entries = for part in data.appendix.filter(part => part.level == 1) {
  block(above: 5pt, inset: (x: 10mm), part.title) // With room for its number and its page.
}
#context block(above: 9pt, height: measure(entries).height, {
  show outline.entry: it => block(above: 5pt, link(it.element.location(),
    [#it.element.body #box(width: 1fr, text(quiet, it.fill)) #it.page()]))
  outline(title: none, target: heading.where(level: 1).after(<appendix>))
})
#show-parts(data.appendix.slice(0, -1))
// A short list of sources stays whole, so that the last page does not hold a few stray lines.
#let sources = data.appendix.last()
#let rows = sources.blocks.map(each => each.at("rows", default: ()).len()).sum()
#block(above: 15pt, width: 100%, breakable: rows > 14, show-parts((sources,)))
